//! A mixture of Student's t distributions, whose heavy tails keep importance weights bounded.

use nalgebra::DVector;
use rand::RngExt;
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::function::gamma::ln_gamma;

use super::ellipse::{Ellipse, moments};
use super::modes::Mode;

/// The degrees of freedom of each component.
const DEGREES: u32 = 6;
const COMPONENTS_A_MODE: usize = 4;
/// The components together keep this weight, in equal parts, however little they explain.
const RESERVE: f64 = 0.05;

#[derive(Debug, Clone)]
struct Component {
    weight: f64,
    ellipse: Ellipse,
    /// The logarithm of its density at its mean.
    ln_peak: f64,
    mode: usize,
}

fn normals(dimension: usize, random: &mut Xoshiro256PlusPlus) -> DVector<f64> {
    DVector::from_fn(dimension, |_, _| random.sample(StandardNormal))
}

impl Component {
    fn new(weight: f64, ellipse: Ellipse, mode: usize) -> Self {
        let (degrees, half) = (f64::from(DEGREES), ellipse.mean.len() as f64 / 2.0);
        let ln_norm =
            ln_gamma(degrees / 2.0 + half) - ln_gamma(degrees / 2.0) - half * (degrees * std::f64::consts::PI).ln();
        Self { weight, ln_peak: ln_norm - ellipse.ln_volume(), ellipse, mode }
    }

    fn ln_density(&self, x: &[f64]) -> f64 {
        let degrees = f64::from(DEGREES);
        self.ln_peak - degrees.midpoint(x.len() as f64) * (self.ellipse.distance_squared(x) / degrees).ln_1p()
    }
}

/// What a mixture says of a point.
pub struct Density {
    pub logarithm: f64,
    /// The mode of the component that is densest there.
    pub mode: usize,
    /// Each component's share of the density.
    shares: Vec<f64>,
}

#[derive(Debug, Clone)]
pub struct Mixture(Vec<Component>);

impl Mixture {
    /// The components of each mode start as its Gaussian, moved a little at random.
    pub fn new(modes: &[Mode], random: &mut Xoshiro256PlusPlus) -> Self {
        let count = COMPONENTS_A_MODE * modes.len();
        let component = |index: usize| {
            let (mode, dimension) = (index / COMPONENTS_A_MODE, modes[0].point.len());
            let mut ellipse = modes[mode].ellipse.clone();
            ellipse.mean = ellipse.point(normals(dimension, random) / (dimension as f64).sqrt()).into();
            Component::new((count as f64).recip(), ellipse, mode)
        };
        Self((0..count).map(component).collect())
    }

    pub fn draw(&self, random: &mut Xoshiro256PlusPlus) -> Vec<f64> {
        let mut rest: f64 = random.random();
        let is_chosen = |component: &&Component| {
            rest -= component.weight;
            rest < 0.0
        };
        let ellipse = &self.0.iter().find(is_chosen).unwrap_or(&self.0[0]).ellipse;
        let stretch = f64::from(DEGREES).sqrt() / normals(DEGREES as usize, random).norm();
        ellipse.point(stretch * normals(ellipse.mean.len(), random))
    }

    pub fn at(&self, x: &[f64]) -> Density {
        let logarithms = DVector::from_iterator(self.0.len(), self.0.iter().map(|component| component.ln_density(x)));
        let (densest, largest) = logarithms.argmax();
        let shares: Vec<f64> =
            self.0.iter().zip(&logarithms).map(|(own, ln)| own.weight * (ln - largest).exp()).collect();
        let sum: f64 = shares.iter().sum();
        let shares = shares.into_iter().map(|share| share / sum).collect();
        Density { logarithm: largest + sum.ln(), mode: self.0[densest].mode, shares }
    }

    /// One step of expectation–maximisation toward some weighted points. A component that few of them belong to moves
    /// only part of the way.
    pub fn adapt(&mut self, points: &[(&[f64], &Density, f64)]) {
        let (total, count) = (points.iter().map(|point| point.2).sum::<f64>(), self.0.len() as f64);
        for (index, component) in self.0.iter_mut().enumerate() {
            let own = points.iter().map(|&(x, density, weight)| (x, weight * density.shares[index]));
            let [sum, squares] = own.clone().fold([0.0; 2], |[sum, squares], (_, w)| [sum + w, squares + w * w]);
            let (old, weight) = (&component.ellipse, (1.0 - RESERVE) * sum / total + RESERVE / count);
            let (effective, dimension) = (sum * sum / squares, old.mean.len());
            let trust = effective / (effective + 2.0 * dimension as f64 + 4.0);
            let (mean, covariance) = moments(own, dimension);
            let moved =
                Ellipse::new(old.mean.lerp(&mean, trust), trust * covariance + (1.0 - trust) * old.covariance());
            *component = Component::new(weight, moved.unwrap_or_else(|| old.clone()), component.mode);
        }
    }
}
