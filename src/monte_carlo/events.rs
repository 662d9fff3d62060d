//! Unweighted events. Each has its own random streams, so event k is the same in any run of one seed.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::{Binomial, Distribution, Poisson};

use super::motion::dynamics::Dynamics;
use super::plan::Plan;
use super::sampling::block::{Block, Sampling};
use super::sampling::stream::{Draw, Key, Purpose};
use crate::physics::kinematics::Momentum;
use crate::physics::{Channel, Model};
use crate::spectrum::Interval;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Hadron {
    pub channel: Channel,
    pub pdg: i32,
    pub charge: i32,
    pub mass: f64,
    pub energy: f64,
    pub px: f64,
    pub py: f64,
    pub pz: f64,
    pub pt: f64,
    pub eta: f64,
    pub y: f64,
    /// t, x, y and z in fm.
    pub position: [f64; 4],
}

#[derive(Debug, Clone, PartialEq)]
pub struct Event {
    pub number: u64,
    /// Those that pass the cuts.
    pub hadrons: Vec<Hadron>,
    /// Of all hadrons, before the cuts, in the nucleon–nucleon frame.
    pub energy: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub fixed_multiplicity: bool,
    pub eta: Option<Interval>,
    pub pt: Option<Interval>,
    /// The τ in fm/c at which hadrons are placed, if they are.
    pub proper_time: Option<f64>,
}

pub struct Generator {
    model: Model,
    pub plan: Plan,
    options: Options,
    /// By process.
    dynamics: Vec<Dynamics>,
}

impl Generator {
    pub fn new(model: &Model, plan: Plan, options: Options) -> Self {
        let plan = Plan { purpose: Purpose::Events, ..plan };
        let dynamics = plan.all_dynamics();
        Self { model: model.clone(), plan, options, dynamics }
    }

    /// The hadrons of each species from one source. A Poisson total that divides at random between the species is
    /// the same as a Poisson number of each.
    fn multiplicities(&self, source: usize, number: u64) -> Vec<u64> {
        let channels = (0..self.model.species.len()).map(|species| Channel { source, species });
        let means: Vec<f64> = channels.map(|channel| self.model.hadrons(channel)).collect();
        let key = Key { block: u64::MAX, ..self.plan.key(Channel { source, species: 0 }, number) };
        let (mut random, mean) = (key.scalar(Draw::Dressing), means.iter().sum::<f64>());
        // Poisson refuses only a mean of 0, and Binomial only the probability 0/0: both mean no hadrons.
        let mut left = if self.options.fixed_multiplicity {
            mean.round()
        } else {
            Poisson::new(mean).map_or(0.0, |poisson| poisson.sample(&mut random))
        } as u64;
        let draw = |species: usize| {
            let probability = means[species] / means[species..].iter().sum::<f64>();
            let count = Binomial::new(left, probability).map_or(0, |binomial| binomial.sample(&mut random));
            left -= count;
            count
        };
        (0..means.len()).map(draw).collect()
    }

    /// On the hyperbola of the proper time, at the hadron's own rapidity, and anywhere in the smaller nucleus's disc.
    fn position(&self, y: f64, random: &mut impl RngExt) -> [f64; 4] {
        let Some(tau) = self.options.proper_time else { return [0.0; 4] };
        let [a, b] = self.model.collision.mass_numbers;
        let (radius, (sin, cos)) =
            (1.2 * a.min(b).cbrt() * random.random::<f64>().sqrt(), (TAU * random.random::<f64>()).sin_cos());
        [tau * y.cosh(), radius * cos, radius * sin, tau * y.sinh()]
    }

    pub fn event(&self, number: u64) -> Event {
        let (mut event, mut block) = (Event { number, hadrons: Vec::new(), energy: 0.0 }, Block::new());
        let boost = [self.model.rapidity_shift.cosh(), self.model.rapidity_shift.sinh()];
        let counts = (0..self.model.sources.len()).flat_map(|source| self.multiplicities(source, number));
        for (channel, count) in self.model.channels().into_iter().zip(counts) {
            let Some(process) = self.model.process_index(channel) else { continue };
            let species = &self.model.species[channel.species];
            let particle = (species.pdg, species.charge());
            let antiparticle = (species.antiparticle(), -species.charge());
            let kinds = [particle, if self.model.source(channel).is_net { particle } else { antiparticle }];
            for (key, len) in Block::split(self.plan.key(channel, number), count) {
                self.dynamics[process].sample(&mut block, key, len, Sampling::Independent);
                let (mut random, mut places) = (key.scalar(Draw::Dressing), key.scalar(Draw::Positions));
                for (&h, &y) in block.h.iter().zip(&block.y[..len]) {
                    let (mass, y) = (
                        species.mass,
                        self.model.source(channel).direction * f64::from(y) + self.model.laboratory_centre(),
                    );
                    let Momentum { pt, pl, energy } = Momentum::new(mass, f64::from(h), y);
                    let (sin, cos) = (TAU * random.random::<f64>()).sin_cos();
                    let ((pdg, charge), eta) = (kinds[usize::from(random.random::<bool>())], (pl / pt).asinh());
                    event.energy += energy * boost[0] - pl * boost[1];
                    let position = self.position(y, &mut places);
                    if Interval::admits(self.options.eta, eta) && Interval::admits(self.options.pt, pt) {
                        event.hadrons.push(Hadron {
                            channel,
                            pdg,
                            charge,
                            mass,
                            energy,
                            px: pt * cos,
                            py: pt * sin,
                            pz: pl,
                            pt,
                            eta,
                            y,
                            position,
                        });
                    }
                }
            }
        }
        event
    }
}
