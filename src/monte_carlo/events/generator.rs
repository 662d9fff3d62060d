//! One event, from its number.

use rand::{Rng, RngExt};
use rand_distr::UnitCircle;

use super::balance::Balance;
use super::counts::{self, Counts};
use super::record::{Event, Hadron};
use super::remnants::remnants;
use super::trigger::Trigger;
use crate::monte_carlo::motion::dynamics::Dynamics;
use crate::monte_carlo::plan::Plan;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Draw, Key, Purpose};
use crate::physics::hadron_table::{K0, K0_LONG, K0_SHORT};
use crate::physics::kinematics::{Momentum, transverse_rapidity};
use crate::physics::{Beam, Channel, Model, Species};
use crate::spectrum::Interval;

/// An event that leaves too little for the remnants so many times is given up.
const MOST_DRAWS: u64 = 20;

#[derive(Debug, Clone, Default)]
pub struct Options {
    pub fixed_multiplicity: bool,
    pub eta: Option<Interval>,
    pub pt: Option<Interval>,
    /// The τ in fm/c at which hadrons are placed, if they are.
    pub proper_time: Option<f64>,
    /// The beams, if events conserve their charges and their four-momentum.
    pub conserved: Option<[Beam; 2]>,
    pub trigger: Option<Trigger>,
}

pub struct Generator {
    model: Model,
    pub plan: Plan,
    options: Options,
    balance: Option<Balance>,
    /// For each species, the code and the charge of its antiparticle and of its particle.
    kinds: Vec<[(i32, i32); 2]>,
    /// By process.
    dynamics: Vec<Dynamics>,
}

impl Generator {
    pub fn new(model: &Model, plan: Plan, options: Options) -> Self {
        let plan = Plan { purpose: Purpose::Events, ..plan };
        let (dynamics, balance) = (plan.all_dynamics(), options.conserved.map(|_| Balance::new(model)));
        let kinds = |own: &Species| [(own.antiparticle(), -own.charge()), (own.pdg, own.charge())];
        let kinds = model.species.iter().map(kinds).collect();
        Self { model: model.clone(), plan, options, balance, kinds, dynamics }
    }

    /// The name of the random numbers that belong to a whole source, and to no block of it.
    fn source_key(&self, source: usize, replica: u64) -> Key {
        Key { block: u64::MAX, ..self.plan.key(Channel { source, species: 0 }, replica) }
    }

    /// By channel.
    fn counts(&self, replica: u64) -> Vec<Counts> {
        let random = |source: usize| self.source_key(source, replica).scalar(Draw::Dressing);
        let of_source =
            |(index, source)| counts::independent(source, self.options.fixed_multiplicity, &mut random(index));
        match &self.balance {
            Some(balance) => balance.draw(&mut random(0)),
            None => self.model.sources.iter().enumerate().flat_map(of_source).collect(),
        }
    }

    /// Gives a hadron at (h, y) in the laboratory its azimuth and its code. A K⁰ is seen as K⁰_S or K⁰_L.
    fn dress(&self, channel: Channel, is_particle: bool, [h, y]: [f64; 2], random: &mut impl Rng) -> Hadron {
        let mass = self.model.species[channel.species].mass;
        let (code, charge) = self.kinds[channel.species][usize::from(is_particle)];
        let pdg = if code.abs() == K0 { [K0_SHORT, K0_LONG][usize::from(random.random::<bool>())] } else { code };
        let momentum @ Momentum { pt, pl: pz, energy } = Momentum::new(mass, h, y);
        let [cos, sin] = random.sample::<[f64; 2], _>(UnitCircle);
        let (px, py, eta) = (pt * cos, pt * sin, momentum.pseudorapidity());
        Hadron { channel: Some(channel), pdg, charge, mass, energy, px, py, pz, pt, eta, y, position: [0.0; 4] }
    }

    /// The hadrons that diffuse in one draw of an event.
    fn hadrons(&self, replica: u64) -> Vec<Hadron> {
        let (counts, mut block) = (self.counts(replica), Block::new());
        let mut hadrons = Vec::with_capacity(counts.as_flattened().iter().sum::<u64>() as usize + 2);
        for (channel, [particles, antiparticles]) in self.model.channels().into_iter().zip(counts) {
            let Some(process) = self.model.process_index(channel) else { continue };
            let (direction, centre) = (self.model.source(channel).direction, self.model.laboratory_centre());
            let (mut particles_left, mut left) = (particles, particles + antiparticles);
            // A process with strides has enough steps for the quicker kicks.
            let dynamics = &self.dynamics[process];
            let sampling = if dynamics.strides.is_some() { Sampling::NearlyNormal } else { Sampling::Independent };
            for (key, len) in Block::split(self.plan.key(channel, replica), left) {
                dynamics.sample(&mut block, key, len, sampling);
                let mut random = key.scalar(Draw::Dressing);
                for (&h, &y) in block.h.iter().zip(&block.y[..len]) {
                    // Particles and antiparticles come in a random order.
                    let is_particle = random.random_range(0..left) < particles_left;
                    (particles_left, left) = (particles_left - u64::from(is_particle), left - 1);
                    let place = [f64::from(h), direction * f64::from(y) + centre];
                    hadrons.push(self.dress(channel, is_particle, place, &mut random));
                }
            }
        }
        hadrons
    }

    /// Adds a hadron from the window, and returns the weight μ/n of an event that has n hadrons there.
    fn add_triggering(&self, trigger: &Trigger, number: u64, hadrons: &mut Vec<Hadron>) -> f64 {
        let mut random = self.source_key(0, number).scalar(Draw::Trigger);
        let (channel, [eta, pt]) = trigger.draw(&mut random);
        let channel = self.model.channels()[channel];
        let h = transverse_rapidity(pt, self.model.species[channel.species].mass);
        let is_particle = self.model.source(channel).is_net || random.random();
        let others = hadrons.iter().filter(|hadron| trigger.holds(hadron)).count();
        hadrons.push(self.dress(channel, is_particle, [h, (eta.sinh() * h.tanh()).asinh()], &mut random));
        trigger.mean / (others + 1) as f64
    }

    /// Puts each on the hyperbola of the proper time, at its own rapidity, and anywhere in the smaller nucleus's disc.
    fn place(&self, tau: f64, number: u64, hadrons: &mut [Hadron]) {
        let mut random = self.source_key(0, number).scalar(Draw::Positions);
        let [a, b] = self.model.collision.mass_numbers;
        for hadron in hadrons {
            let radius = 1.2 * a.min(b).cbrt() * random.random::<f64>().sqrt();
            let [cos, sin] = random.sample::<[f64; 2], _>(UnitCircle);
            hadron.position = [tau * hadron.y.cosh(), radius * cos, radius * sin, tau * hadron.y.sinh()];
        }
    }

    /// There is no event if every draw of it left too little for the remnants.
    pub fn event(&self, number: u64) -> Option<Event> {
        let Options { eta, pt, proper_time, conserved, trigger, .. } = &self.options;
        let (redrawn, mut hadrons, remnants) = (0..MOST_DRAWS).find_map(|draw| {
            // The numbers of events need fewer than 32 bits.
            let hadrons = self.hadrons(number + (draw << 32));
            let remnants = conserved.map_or(Some(Vec::new()), |beams| remnants(&beams, &hadrons).map(Vec::from))?;
            Some((draw, hadrons, remnants))
        })?;
        let weight = trigger.as_ref().map(|trigger| self.add_triggering(trigger, number, &mut hadrons));

        let (cosh, sinh) = (self.model.rapidity_shift.cosh(), self.model.rapidity_shift.sinh());
        let energies = hadrons.iter().map(|hadron| hadron.energy * cosh - hadron.pz * sinh);
        let beyond_beam =
            energies.clone().filter(|&energy| energy > self.model.collision.sqrt_s_nn / 2.0).count() as u64;
        let energy = energies.sum();

        hadrons.extend(remnants);
        if let Some(tau) = *proper_time {
            self.place(tau, number, &mut hadrons);
        }
        hadrons.retain(|hadron| Interval::admits(*eta, hadron.eta) && Interval::admits(*pt, hadron.pt));
        Some(Event { number, hadrons, weight, energy, beyond_beam, redrawn })
    }
}
