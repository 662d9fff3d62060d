//! The evaluations that a run has made. The run is deterministic, so with them it can go its way again at no cost, and
//! that is how it is resumed.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::error::{Error, Result};
use crate::inference::residuals::{Parameter, Residuals, if_possible};

/// A function that is called between pieces of work, with the fraction that is done. It may store the memo, and may end
/// the work with an error.
pub type Pause<'a> = &'a mut dyn FnMut(f64) -> Result<()>;

/// Lists of numbers, each under the hash of what it was computed from. An empty one stands for a point without a model.
#[derive(Debug, Default)]
pub struct Memo(Mutex<BTreeMap<u64, Vec<f64>>>);

impl Memo {
    fn entries(&self) -> MutexGuard<'_, BTreeMap<u64, Vec<f64>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What `compute` gives at a point, or `None` if the point has no model. `name` says which function that is.
    pub fn get_or(
        &self,
        name: [u64; 2],
        point: &[f64],
        compute: impl FnOnce() -> Result<Vec<f64>>,
    ) -> Result<Option<Vec<f64>>> {
        let words = name.into_iter().chain(point.iter().map(|value| value.to_bits()));
        let key = words.fold(0, |hash, word| SplitMix64::seed_from_u64(hash ^ word).next_u64());
        let known = self.entries().get(&key).cloned();
        let values = if let Some(values) = known {
            values
        } else {
            let values = if_possible(compute())?.unwrap_or_default();
            self.entries().insert(key, values.clone());
            values
        };
        Ok(Some(values).filter(|values| !values.is_empty()))
    }

    /// For each entry: the two halves of its key, its length, and its numbers.
    pub fn to_numbers(&self) -> Vec<f64> {
        let mut numbers = Vec::new();
        for (&key, values) in &*self.entries() {
            numbers.extend(
                [f64::from((key >> 32) as u32), f64::from(key as u32), values.len() as f64].iter().chain(values),
            );
        }
        numbers
    }

    pub fn from_numbers(mut numbers: &[f64]) -> Option<Self> {
        let mut entries = BTreeMap::new();
        while !numbers.is_empty() {
            let &[high, low, length] = numbers.split_off(..3)? else { return None };
            entries.insert((high as u64) << 32 | low as u64, numbers.split_off(..length as usize)?.to_vec());
        }
        Some(Self(Mutex::new(entries)))
    }
}

/// A problem that is held as it is, so that threads can share it, and whose evaluations go through a memo.
pub struct Remembered<'a, R> {
    pub problem: &'a R,
    pub memo: &'a Memo,
    /// The version changes whenever the problem is refined, so that older evaluations are not taken for new ones.
    pub version: u64,
    /// The number of evaluations so far, remembered ones too.
    pub evaluations: &'a AtomicUsize,
}

impl<R> Clone for Remembered<'_, R> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<R: Residuals> Remembered<'_, R> {
    /// χ² at a point, which is infinite where there is no model; and the residuals, if they are `wanted`.
    pub(super) fn evaluate(&self, point: &[f64], blocks: usize, wanted: bool) -> Result<(f64, Option<Vec<f64>>)> {
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        let sum = |residuals: &[f64]| residuals.iter().map(|residual| residual * residual).sum::<f64>();
        let compute = || {
            let residuals =
                (0..blocks).map(|block| self.problem.block(block, point)).collect::<Result<Vec<_>>>()?.concat();
            Ok(if wanted { residuals } else { vec![sum(&residuals).sqrt()] })
        };
        let values = self.memo.get_or([self.version, u64::MAX - u64::from(wanted)], point, compute)?;
        let values = values.filter(|values| sum(values).is_finite());
        Ok((values.as_deref().map_or(f64::INFINITY, sum), values.filter(|_| wanted)))
    }
}

impl<R: Residuals> Residuals for Remembered<'_, R> {
    fn parameters(&self) -> Vec<Parameter> {
        self.problem.parameters()
    }

    fn block_lengths(&self) -> Vec<usize> {
        self.problem.block_lengths()
    }

    fn block(&self, block: usize, point: &[f64]) -> Result<Vec<f64>> {
        let values = self.memo.get_or([self.version, block as u64], point, || self.problem.block(block, point))?;
        values.ok_or_else(|| Error::new(format!("there is no model at {point:?}"), "start elsewhere"))
    }

    fn report(&self, _chi2: f64) -> Result<()> {
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }
}
