//! What all tests together say of a solution.

use super::statistics::{Test, critical_chi2};
use super::tables::{Outcome, Row};
use crate::analysis::Effort;

#[derive(Debug, Clone)]
pub struct Verdict {
    pub passed: bool,
    /// The smallest p-value times the number of tests (Bonferroni), which holds however they are correlated.
    pub p_value: f64,
    pub significance: f64,
    pub tolerance: f64,
    pub tests: Vec<Test>,
    pub rows: Vec<Row>,
    /// The relative errors that would fail half the time: of the best-filled bin alone; of a table's normalisation; and
    /// of its shape, with every bin off by as much, half of them up and half down.
    pub detectable_in_one_bin: Option<f64>,
    pub detectable_overall: Option<f64>,
    pub detectable_in_shape: Option<f64>,
    pub effort: Effort,
}

/// The verdict at one time.
pub struct Moment<'a> {
    pub delta: f64,
    /// The smallest p-value of that time, corrected for the tests of all times.
    pub p_value: f64,
    pub passed: bool,
    pub worst_row: Option<&'a Row>,
}

fn worst<'a>(rows: impl Iterator<Item = &'a Row>) -> Option<&'a Row> {
    rows.min_by(|a, b| a.p_value.total_cmp(&b.p_value).then(b.pull().abs().total_cmp(&a.pull().abs())))
}

fn corrected<'a>(tests: impl Iterator<Item = &'a Test>, count: usize) -> f64 {
    (tests.map(|test| test.p_value).fold(1.0, f64::min) * count as f64).min(1.0)
}

impl Verdict {
    pub fn new(outcome: Outcome, significance: f64, tolerance: f64, effort: Effort) -> Self {
        let Outcome { rows, tests, chi2, sum_errors } = outcome;
        let (level, p_value) = (significance / tests.len() as f64, corrected(tests.iter(), tests.len()));
        // Each run of particles has one test of its worst bin.
        let runs = tests.iter().filter(|test| test.conservative).count();
        let sigmas = critical_chi2(level * runs as f64 / rows.len() as f64, 1).sqrt();
        let filled = rows.iter().filter(|row| row.claim.model > 0.0);
        let one_bin = filled.map(|row| tolerance + sigmas * row.expected_error / row.claim.model);
        let detectable = || chi2.iter().map(|chi2| chi2.detectable(level));
        let sums = |k: usize| sum_errors.iter().map(move |errors| critical_chi2(level, 1).sqrt() * errors[k]);
        Self {
            passed: p_value >= significance,
            detectable_in_one_bin: detectable().map(|[.., one]| one).chain(sums(1)).chain(one_bin).reduce(f64::min),
            detectable_overall: detectable().map(|[all, ..]| all).chain(sums(0)).reduce(f64::min),
            detectable_in_shape: detectable().map(|[_, step, zigzag, _]| step.max(zigzag)).reduce(f64::min),
            p_value,
            significance,
            tolerance,
            tests,
            rows,
            effort,
        }
    }

    /// Where the solution and the particles differ most.
    pub fn worst_row(&self) -> Option<&Row> {
        worst(self.rows.iter())
    }

    pub fn worst_test(&self) -> Option<&Test> {
        self.tests.iter().min_by(|a, b| a.p_value.total_cmp(&b.p_value))
    }

    /// The verdict at each time that was tested, from the earliest on.
    pub fn moments(&self) -> Vec<Moment<'_>> {
        let mut times: Vec<f64> = self.tests.iter().map(|test| test.delta).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let moment = |delta: f64| {
            let p_value = corrected(self.tests.iter().filter(|test| test.delta == delta), self.tests.len());
            let worst_row = worst(self.rows.iter().filter(|row| row.claim.delta == delta));
            Moment { delta, p_value, passed: p_value >= self.significance, worst_row }
        };
        times.into_iter().map(moment).collect()
    }

    /// The earliest time at which the solution fails.
    pub fn first_failure(&self) -> Option<f64> {
        self.moments().iter().find(|moment| !moment.passed).map(|moment| moment.delta)
    }

    /// The error of integrating a mesh, summed over its cells and relative to their sum.
    pub fn mesh_error(&self) -> f64 {
        let sum = |value: fn(&Row) -> f64| self.rows.iter().map(|row| value(row) * row.claim.bin.size()).sum::<f64>();
        sum(|row| row.claim.mesh_error) / sum(|row| row.claim.model.abs()).max(f64::MIN_POSITIVE)
    }
}
