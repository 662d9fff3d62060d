//! A polynomial in the coordinates that stands in for the residuals around one mode.

use nalgebra::{DMatrix, DVector};

use super::ellipse::{Ellipse, moments};
use super::modes::Mode;

/// A polynomial has at most so many terms, and needs so many points for each.
const MOST_TERMS: usize = 400;
const POINTS_A_TERM: f64 = 2.0;
const HIGHEST_DEGREE: usize = 7;
/// The residuals vary mostly along a few directions. At most so many are kept, until the rest is this part of χ².
const MOST_DIRECTIONS: usize = 40;
const NEGLIGIBLE_CHI2: f64 = 0.02;
const RIDGE: f64 = 1e-7;
/// The polynomial alone is trusted within this part of its reach.
const CORE: f64 = 0.75;
/// At k times its reach, χ² is raised by the square of this times ln k.
const DISTRUST: f64 = 2.5;

/// An evaluation of the true residuals.
pub struct Lesson {
    pub x: Vec<f64>,
    pub residuals: Vec<f64>,
    pub chi2: f64,
}

/// Each term after the constant is an earlier term times one standardised coordinate.
#[derive(Debug, Clone)]
struct Terms(Vec<(usize, usize)>);

impl Terms {
    /// All products of as many whole degrees as `most` terms allow, and then the pure powers of the next degree.
    fn new(dimension: usize, most: usize) -> Self {
        let mut terms: Vec<(usize, usize)> = (0..dimension).map(|variable| (0, variable)).collect();
        let (mut last_degree, mut powers) = (0..dimension, (0..dimension).collect::<Vec<_>>());
        for _ in 1..HIGHEST_DEGREE {
            let products =
                last_degree.clone().flat_map(|term| (terms[term].1..dimension).map(move |by| (term + 1, by)));
            let mut next: Vec<(usize, usize)> = products.collect();
            let is_power = |&(parent, by): &(usize, usize)| powers[by] + 1 == parent;
            if 1 + terms.len() + next.len() > most {
                next.retain(|term| is_power(term) && 1 + terms.len() + dimension <= most);
                terms.extend(next);
                break;
            }
            powers = (terms.len()..).zip(&next).filter(|(_, term)| is_power(term)).map(|(index, _)| index).collect();
            last_degree = terms.len()..terms.len() + next.len();
            terms.extend(next);
        }
        Self(terms)
    }

    fn at(&self, z: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(self.0.len() + 1);
        values.push(1.0);
        for &(parent, variable) in &self.0 {
            values.push(values[parent] * z[variable]);
        }
        values
    }
}

#[derive(Debug, Clone)]
pub struct Emulator {
    ellipse: Ellipse,
    terms: Terms,
    /// A row for each direction of the residuals, and a column for each term.
    coefficients: DMatrix<f64>,
    /// Beyond this standardised distance it has learnt nothing, and a penalty keeps it from finding false minima.
    reach: f64,
}

/// The columns' components along the few directions that hold nearly all of them: a pivoted Gram–Schmidt process.
fn compressed(mut columns: DMatrix<f64>) -> DMatrix<f64> {
    let mut rows = Vec::new();
    while rows.len() < MOST_DIRECTIONS {
        let norms = DVector::from_iterator(columns.ncols(), columns.column_iter().map(|column| column.norm_squared()));
        let (largest, norm) = norms.argmax();
        if norm < NEGLIGIBLE_CHI2 && !rows.is_empty() {
            break;
        }
        let direction = columns.column(largest) / norm.sqrt().max(f64::MIN_POSITIVE);
        let components = columns.tr_mul(&direction);
        columns.ger(-1.0, &direction, &components, 1.0);
        rows.push(components.transpose());
    }
    DMatrix::from_rows(&rows)
}

impl Emulator {
    /// The mode's linear model.
    pub fn linear(mode: &Mode) -> Self {
        let mut columns = mode.ellipse.standardised_slopes(&mode.jacobian).insert_column(0, 0.0);
        columns.set_column(0, &mode.residuals);
        let terms = Terms::new(mode.point.len(), 0);
        Self { ellipse: mode.ellipse.clone(), terms, coefficients: columns.qr().r(), reach: f64::INFINITY }
    }

    /// The weighted least-squares polynomial. There is none if the lessons are too few.
    pub fn fitted(lessons: &[&Lesson]) -> Option<Self> {
        let (dimension, lowest) =
            (lessons.first()?.x.len(), lessons.iter().map(|own| own.chi2).fold(f64::INFINITY, f64::min));
        // Points far above the posterior's usual χ² count less, or their large residuals would decide the fit.
        let roots: Vec<f64> = lessons
            .iter()
            .map(|own| (1.0 + ((own.chi2 - lowest) / (3.0 * dimension as f64 + 10.0)).powi(2)).recip())
            .collect();
        let useful = roots.iter().filter(|&&root| root > 0.1).count() as f64;
        let most = ((useful / POINTS_A_TERM) as usize).min(MOST_TERMS.max(2 * dimension + 1));
        let (mean, covariance) =
            moments(lessons.iter().zip(&roots).map(|(own, root)| (&own.x[..], root * root)), dimension);
        let (ellipse, terms) =
            (Ellipse::new(mean, covariance).filter(|_| most > dimension)?, Terms::new(dimension, most));

        let weighted = |values: &dyn Fn(&Lesson) -> Vec<f64>| {
            let column = |(own, &root): (&&Lesson, &f64)| root * DVector::from(values(own));
            DMatrix::from_columns(&lessons.iter().zip(&roots).map(column).collect::<Vec<_>>())
        };
        let design = weighted(&|own| terms.at(&ellipse.standardised(&own.x))).transpose();
        let mut normal = design.tr_mul(&design);
        normal.set_diagonal(&(normal.diagonal() * (1.0 + RIDGE)));
        let targets = compressed(weighted(&|own| own.residuals.clone())).transpose();
        let coefficients = normal.cholesky()?.solve(&design.tr_mul(&targets)).transpose();
        let distances = lessons
            .iter()
            .zip(&roots)
            .filter(|(_, root)| **root > 0.1)
            .map(|(own, _)| ellipse.distance_squared(&own.x));
        Some(Self { reach: distances.fold(0.0, f64::max).sqrt(), ellipse, terms, coefficients })
    }

    fn residuals(&self, z: &[f64], stretch: f64) -> DVector<f64> {
        let mut residuals = vec![0.0; self.coefficients.nrows()];
        let terms = self.terms.at(&z.iter().map(|z| stretch * z).collect::<Vec<_>>());
        for (column, term) in self.coefficients.as_slice().chunks(residuals.len()).zip(terms) {
            residuals.iter_mut().zip(column).for_each(|(residual, coefficient)| *residual += coefficient * term);
        }
        residuals.into()
    }

    /// The emulated χ², and whether the point is beyond the lessons.
    pub fn chi2(&self, x: &[f64]) -> (f64, bool) {
        let z = self.ellipse.standardised(x);
        let distance = z.iter().map(|z| z * z).sum::<f64>().sqrt() / self.reach;
        let mut chi2 = self.residuals(&z, 1.0).norm_squared();
        if distance > CORE {
            // A polynomial runs away near its edge and would hide the tails, so a straight line may take its place.
            let [inner, outer] = [0.8 * CORE, CORE].map(|along| self.residuals(&z, along / distance));
            chi2 = chi2.min(inner.lerp(&outer, (distance / CORE - 0.8) / 0.2).norm_squared());
        }
        (chi2 + (DISTRUST * distance.max(1.0).ln()).powi(2), distance > 1.0)
    }
}
