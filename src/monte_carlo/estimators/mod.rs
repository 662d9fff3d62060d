//! From the particles of one process to the probability of each region.

mod counter;
mod last_steps;
pub mod response;
mod splitting;
mod techniques;

use self::counter::Counter;
use self::response::Response;
use self::splitting::Splitting;
pub use self::splitting::{Conditioned, Focus};
pub use self::techniques::Techniques;
use crate::Result;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::Key;
use crate::progress::Monitor;
use crate::spectrum::{Binning, Probabilities, Region};

/// What single particles are to the regions.
#[derive(Debug, Clone)]
pub struct Grains {
    /// The most that one gives each.
    pub sizes: Vec<f64>,
    /// How many tend to come together.
    pub brood: f64,
    /// Whether one is either inside or outside an edge in y, and in η.
    pub sharp: [bool; 2],
}

#[derive(Debug)]
enum Method {
    Conditional(Response),
    Counting(Counter, Option<Box<Splitting>>),
}

#[derive(Debug)]
pub struct Estimator {
    dynamics: Dynamics,
    quasi_random: bool,
    /// Whether the process is even in y, and a particle may count half at −y.
    even: bool,
    method: Method,
}

impl Estimator {
    /// `spacing` is that of the conditional estimator's lattice, and `key` names the process's particles.
    pub fn new(mut dynamics: Dynamics, techniques: Techniques, spacing: f64, binning: &Binning, key: Key) -> Self {
        let method = if techniques.conditional && dynamics.is_instant() {
            Method::Conditional(Response::new(&mut dynamics, spacing, binning))
        } else {
            dynamics.prepare();
            let blur = techniques.smooth.then(|| (dynamics.tables.relaxation.equilibrium.widths()[0] / 6.0).min(0.05));
            let splits = techniques.splitting && !dynamics.is_instant();
            let splitting = splits.then(|| Splitting::new(&dynamics, key)).flatten().map(Box::new);
            Method::Counting(Counter::new(binning, dynamics.process().setting.mass, blur), splitting)
        };
        let even = techniques.mirror && dynamics.process().is_even;
        Self { dynamics, quasi_random: techniques.quasi_random, even, method }
    }

    /// Spends its copies on a part of the plane, if it makes any.
    pub fn set_focus(&mut self, focus: Focus) {
        if let Method::Counting(_, Some(splitting)) = &mut self.method {
            splitting.focus = focus;
        }
    }

    /// What one particle is worth in each region.
    pub fn grains(&self, binning: &Binning) -> Grains {
        let size = |(index, region): (usize, &Region)| match &self.method {
            _ if region.total.is_some() => 0.0,
            Method::Conditional(response) => response.grain(index),
            Method::Counting(_, Some(splitting)) => {
                let lowest = region.transverse_range(self.dynamics.process().setting.mass)[0];
                splitting.weight_at(lowest, binning.farthest(region))
            }
            Method::Counting(..) => 1.0,
        };
        let sizes = binning.regions.iter().enumerate().map(size).map(|size| if self.even { size / 2.0 } else { size });
        let brood = if let Method::Counting(_, Some(splitting)) = &self.method { splitting.brood() } else { 1.0 };
        let sharp =
            if let Method::Conditional(response) = &self.method { [response.is_sharp(), false] } else { [true; 2] };
        Grains { sizes: sizes.collect(), brood, sharp }
    }

    /// One replica's estimate.
    pub fn probabilities(&self, key: Key, particles: u64, monitor: &Monitor) -> Result<Probabilities> {
        Ok(self.probabilities_and_work(key, particles, monitor)?.0)
    }

    /// One replica's estimate, and the steps that all its particles and copies took.
    pub fn probabilities_and_work(&self, key: Key, particles: u64, monitor: &Monitor) -> Result<(Probabilities, f64)> {
        let (dynamics, mut block) = (&self.dynamics, Block::new());
        let sampling = if self.quasi_random { Sampling::QuasiRandom { particles } } else { Sampling::Independent };
        let mut probabilities = match &self.method {
            Method::Conditional(response) => {
                let mut deposit = response.deposit();
                for (key, len) in Block::split(key, particles) {
                    monitor.working()?;
                    dynamics.start(&mut block, key, len, sampling);
                    dynamics.advance(&mut block, 0..dynamics.schedule.steps());
                    deposit.add(dynamics.vector, &mut block);
                }
                deposit.probabilities(particles)
            }
            Method::Counting(counter, splitting) => {
                let (mut counts, mut spare) = (counter.counts(), Block::new());
                for (key, len) in Block::split(key, particles) {
                    monitor.working()?;
                    if let Some(splitting) = splitting {
                        dynamics.start(&mut block, key, len, sampling);
                        splitting.run(dynamics, key, &mut block, &mut spare, &mut counts);
                    } else {
                        dynamics.sample(&mut block, key, len, sampling);
                        counts.add(dynamics.vector, [&block.h, &block.y], len, |_| 1.0);
                    }
                }
                block.work += spare.work;
                counts.probabilities(particles)
            }
        };
        if self.even {
            for images in &mut probabilities {
                *images = [images[0].midpoint(images[1]); 2];
            }
        }
        Ok((probabilities, block.work as f64))
    }
}
