//! The minima of χ² that hold a part of the posterior.

use nalgebra::{DMatrix, DVector};
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::ellipse::Ellipse;
use super::memo::{Pause, Remembered};
use super::space::Space;
use crate::error::{Error, Result};
use crate::inference::linearised::Linearised;
use crate::inference::minimiser::minimise;
use crate::inference::residuals::{Residuals, if_possible};
use crate::inference::surface::Surface;

/// A start need only get near its minimum.
const ITERATIONS: usize = 15;
/// A mode is dropped if its evidence is e to this power below the largest.
const NEGLIGIBLE: f64 = 12.0;
/// A mode matters if its evidence is within e to this power of the largest.
const WEIGHTY: f64 = 4.0;
/// Minima within so many standard deviations of each other are one mode.
const NEAR: f64 = 3.0;
const MOST_MODES: usize = 8;
/// The starts of one round, for few parameters and for more; and the most rounds.
const STARTS: [usize; 2] = [16, 8];
const FEW_PARAMETERS: usize = 4;
const MOST_ROUNDS: usize = 4;

/// A minimum, with the Gaussian that the linear model gives it.
#[derive(Debug, Clone)]
pub struct Mode {
    pub point: Vec<f64>,
    pub chi2: f64,
    pub(super) ellipse: Ellipse,
    pub(super) residuals: DVector<f64>,
    /// The slopes of the residuals by the coordinates.
    pub(super) jacobian: DMatrix<f64>,
    pub(super) ln_evidence: f64,
    /// How many starts led to it.
    starts: usize,
}

impl Mode {
    /// The prior's width keeps the Gaussian finite where χ² is flat.
    fn new(minimum: Linearised, space: &Space, starts: usize) -> Option<Self> {
        let size = space.dimension();
        let column = |index: usize| {
            let step =
                DVector::from_fn(size, |row, _| f64::from(row == index) * space.slope(index, minimum.point[index]));
            minimum.jacobian.times(&step)
        };
        let jacobian = DMatrix::from_columns(&(0..size).map(column).collect::<Vec<_>>());
        let widths = DMatrix::from_diagonal(&DVector::from_fn(size, |index, _| space.width(index)));
        let scaled = &jacobian * &widths;
        let precision = scaled.tr_mul(&scaled) + DMatrix::identity(size, size);
        let ellipse = Ellipse::new(
            space.coordinates(&minimum.point).into(),
            &widths * precision.cholesky()?.inverse() * &widths,
        )?;
        let (chi2, Linearised { point, residuals, .. }) = (minimum.chi2(), minimum);
        let ln_evidence = ellipse.ln_volume() + space.ln_measure(&point) - chi2 / 2.0;
        Some(Self { point, chi2, ellipse, residuals, jacobian, ln_evidence, starts })
    }

    fn is_same_as(&self, other: &Self) -> bool {
        let sees = |a: &Self, b: &Self| {
            a.ellipse.distance_squared(b.ellipse.mean.as_slice()) < NEAR * NEAR + a.point.len() as f64
        };
        sees(self, other) && sees(other, self)
    }
}

/// Minimises from some starts, each with the number that it counts as, and adds the minima to the distinct `modes`. The
/// one with the largest evidence comes first.
fn add_minima(
    problem: &Remembered<impl Residuals>,
    space: &Space,
    starts: &[(Vec<f64>, usize)],
    modes: &mut Vec<Mode>,
) -> Result<()> {
    let minimum = |(start, count): &(Vec<f64>, usize)| {
        let minimum = if_possible(minimise(&mut Surface::new(&mut problem.clone()), start.clone(), &[], ITERATIONS))?;
        Ok(minimum.and_then(|minimum| Mode::new(minimum.best, space, *count)))
    };
    for new in starts.par_iter().with_max_len(1).map(minimum).collect::<Result<Vec<_>>>()?.into_iter().flatten() {
        match modes.iter_mut().find(|old| old.is_same_as(&new)) {
            Some(old) if new.chi2 < old.chi2 => *old = Mode { starts: old.starts + new.starts, ..new },
            Some(old) => old.starts += new.starts,
            None => modes.push(new),
        }
    }
    modes.sort_by(|a, b| b.ln_evidence.total_cmp(&a.ln_evidence));
    Ok(())
}

/// A Latin hypercube. Half of its points follow the prior, and half are even in the coordinates.
fn starts(space: &Space, count: usize, random: &mut Xoshiro256PlusPlus) -> Vec<(Vec<f64>, usize)> {
    let mut starts = vec![(Vec::new(), 1); count];
    for index in 0..space.dimension() {
        let mut strata: Vec<usize> = (0..count).collect();
        strata.shuffle(random);
        for (number, ((start, _), stratum)) in starts.iter_mut().zip(strata).enumerate() {
            let u = (stratum as f64 + random.random_range(0.1..0.9)) / count as f64;
            start.push(if number % 2 == 0 { space.quantile(index, u) } else { space.spread(index, u) });
        }
    }
    starts
}

fn without_negligible(mut modes: Vec<Mode>) -> Result<Vec<Mode>> {
    let remedy = "start from values at which `solve` works, and keep the bounds near them";
    let best = modes.first().ok_or_else(|| Error::new("no start of the posterior has a model", remedy))?.ln_evidence;
    modes.retain(|mode| mode.ln_evidence > best - NEGLIGIBLE);
    modes.truncate(MOST_MODES);
    Ok(modes)
}

/// The modes from the user's `first` start and from at least `fewest` others, and whether they seem to be all.
///
/// A weighty mode that only one start has found suggests that others were missed, so the search then goes on.
pub fn search(
    problem: &Remembered<impl Residuals>,
    space: &Space,
    first: Vec<f64>,
    fewest: usize,
    seed: u64,
    pause: Pause,
) -> Result<(Vec<Mode>, bool)> {
    let (mut random, mut modes) = (Xoshiro256PlusPlus::seed_from_u64(seed), Vec::new());
    let count = STARTS[usize::from(space.dimension() > FEW_PARAMETERS)].max(fewest);
    let mut round = starts(space, count - 1, &mut random);
    // The user's start is no sample of the prior, so its minimum says nothing of missed ones.
    round.insert(0, (first, 2));
    let mut rounds = 1;
    loop {
        for (done, batch) in round.chunks(8).enumerate() {
            pause(if rounds == 1 { 8.0 * done as f64 / count as f64 } else { 1.0 })?;
            add_minima(problem, space, batch, &mut modes)?;
        }
        let mut weighty = modes.iter().take_while(|mode| mode.ln_evidence > modes[0].ln_evidence - WEIGHTY);
        let is_complete = weighty.clone().count() <= MOST_MODES && weighty.all(|mode| mode.starts > 1);
        if is_complete || rounds == MOST_ROUNDS {
            return Ok((without_negligible(modes)?, is_complete));
        }
        (round, rounds) = (starts(space, count, &mut random), rounds + 1);
    }
}

/// Finds the modes again after the problem has been refined.
pub fn polished(problem: &Remembered<impl Residuals>, space: &Space, modes: Vec<Mode>) -> Result<Vec<Mode>> {
    let (starts, mut polished) =
        (modes.into_iter().map(|mode| (mode.point, mode.starts)).collect::<Vec<_>>(), Vec::new());
    add_minima(problem, space, &starts, &mut polished)?;
    without_negligible(polished)
}
