//! The course of the sampling: rounds of evaluations, which first teach the emulator and then count as samples.

use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::emulator::Lesson;
use super::memo::{Pause, Remembered};
use super::modes::Mode;
use super::proposal::{Proposal, Sieve};
use super::samples::{Sample, Samples};
use super::space::Space;
use crate::error::Result;
use crate::inference::residuals::Residuals;

/// The exponents γ of the picks: in the first rounds, which look well beyond the posterior, and later.
const EXPLORING: f64 = 0.4;
const SAMPLING: f64 = 0.8;
/// The fewest and the most rounds of exploring. It ends once no more than this part of the posterior seems unknown.
const EXPLORING_ROUNDS: [usize; 2] = [2, 8];
const UNKNOWN_PART: f64 = 2e-3;
/// Sampling starts again with a better emulator if a smaller part of the samples is effective. That part falls with each
/// new start, since less is then to be gained.
const WANTED_EFFICIENCY: f64 = 0.6;
const PATIENCE: f64 = 0.85;
/// The emulator learns from the evaluations of so many rounds at most.
const MOST_LESSON_ROUNDS: usize = 25;
/// The run gives up after so many evaluations for each effective sample that is wanted.
const EVALUATIONS_A_SAMPLE: f64 = 10.0;

pub struct Sampler<'a, R> {
    problem: Remembered<'a, R>,
    proposal: Proposal<'a>,
    sieve: Sieve,
    random: Xoshiro256PlusPlus,
    /// The evaluations of one round.
    round: usize,
    rounds: usize,
    is_exploring: bool,
    lessons: Vec<Lesson>,
    wanted_efficiency: f64,
    pub samples: Samples,
}

impl<'a, R: Residuals> Sampler<'a, R> {
    pub fn new(problem: Remembered<'a, R>, space: &'a Space, modes: &[Mode], seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(!seed);
        let proposal = Proposal::new(space, modes, &mut random);
        let (sieve, round) = (proposal.sieve(EXPLORING, &mut random), (space.dimension().pow(2) * 3 / 2 + 60).min(400));
        let (lessons, samples) = (Vec::new(), Samples::default());
        Self {
            problem,
            proposal,
            sieve,
            random,
            round,
            rounds: 0,
            is_exploring: true,
            lessons,
            wanted_efficiency: WANTED_EFFICIENCY,
            samples,
        }
    }

    /// Evaluates so many picks, and adds them to the samples.
    fn evaluate(&mut self, count: usize, pause: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        let (picks, draws) = self.proposal.picks(self.sieve, count, &mut self.random);
        let (blocks, is_lesson) = (self.problem.block_lengths().len(), self.rounds < MOST_LESSON_ROUNDS);
        for batch in picks.chunks(16 * rayon::current_num_threads()) {
            pause()?;
            let evaluated =
                batch.par_iter().with_max_len(1).map(|pick| self.problem.evaluate(&pick.point, blocks, is_lesson));
            for (pick, (chi2, residuals)) in batch.iter().zip(evaluated.collect::<Result<Vec<_>>>()?) {
                self.lessons.extend(residuals.map(|residuals| Lesson { x: pick.x.clone(), residuals, chi2 }));
                self.samples.list.push(Sample {
                    point: pick.point.clone(),
                    chi2,
                    mode: pick.mode,
                    ln_base: pick.ln_base,
                });
            }
        }
        self.samples.draws += draws;
        self.rounds += 1;
        Ok(())
    }

    /// Goes on until there are so many effective samples, or until that seems hopeless.
    pub fn run(&mut self, effective: f64, pause: Pause) -> Result<()> {
        let most = EVALUATIONS_A_SAMPLE * effective.max(1000.0);
        while !self.samples.suffice(effective) && (self.samples.list.len() as f64) < most {
            let (reached, count) = (self.samples.effective(), self.samples.list.len() as f64);
            let missing = if reached > 0.0 { 1.05 * count * (effective / reached - 1.0) } else { f64::INFINITY };
            self.evaluate((missing as usize).clamp(self.round / 4, self.round), &mut || {
                pause((reached / effective).min(1.0))
            })?;

            let efficiency = self.samples.effective() / self.samples.list.len() as f64;
            // A new start is not worth it if the samples that are still needed cost less than it would.
            let is_cheaper = |wanted: f64| effective / wanted < (effective - self.samples.effective()) / efficiency;
            let is_poor = efficiency < self.wanted_efficiency && is_cheaper(self.wanted_efficiency);
            if self.is_exploring || (is_poor && self.rounds <= MOST_LESSON_ROUNDS) {
                self.wanted_efficiency *= if self.is_exploring { 1.0 } else { PATIENCE };
                self.proposal.learn(&self.lessons, &mut self.random);
                let [fewest, most] = EXPLORING_ROUNDS;
                self.is_exploring = self.rounds < fewest
                    || (self.rounds < most && self.proposal.unknown_part(&mut self.random) > UNKNOWN_PART);
                self.sieve =
                    self.proposal.sieve(if self.is_exploring { EXPLORING } else { SAMPLING }, &mut self.random);
                self.samples = Samples::default();
            }
        }
        Ok(())
    }
}
