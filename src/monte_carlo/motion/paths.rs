//! Watching a block of particles on its way. Whatever is drawn for that has streams of its own, so that the
//! particles move exactly as if unwatched.
//!
//! Between two steps a path is taken as a Brownian bridge, whatever its drift, with the diffusivities of its start.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::dynamics::Dynamics;
use super::momentum::Particle;
use crate::monte_carlo::sampling::block::{Block, Sampling};
use crate::monte_carlo::sampling::stream::{Draw, Key};

#[derive(Debug, Clone)]
pub struct Watch {
    /// Rising from 0 to 1.
    pub times: Vec<f64>,
    /// The rapidity whose first passage is timed.
    pub barrier: f64,
    /// A process's y = 0 in the laboratory, where paths are.
    pub shift: f32,
    pub positions: bool,
    /// Integrate in (pT, pL), with the same noise. It needs a finite D_T.
    pub in_momentum_space: bool,
}

/// A particle at one time.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct State {
    pub h: f32,
    pub y: f32,
    /// ∫ pT/E dδ and ∫ pL/E dδ
    pub distance: [f32; 2],
}

#[derive(Debug, Clone, PartialEq)]
pub struct Path {
    /// At each of the watch's times.
    pub states: Vec<State>,
    /// The δ at which it first reached the barrier.
    pub passage: Option<f64>,
    /// The largest |Y(δ) − Y(0)|.
    pub excursion: f64,
    pub azimuth: f64,
}

/// One step of one particle.
#[derive(Clone, Copy)]
struct Leg {
    from: State,
    to: State,
    start: f64,
    dt: f64,
    /// 2 D_L dt
    variance: f64,
}

fn velocity(state: State) -> [f32; 2] {
    [state.h.tanh() / state.y.cosh(), state.y.tanh()]
}

impl Path {
    /// A bridge that stays a and b short of a level at its ends crosses it with probability exp(−2ab / variance).
    fn note_extremes(&mut self, leg: Leg, barrier: f64, random: &mut Xoshiro256PlusPlus) {
        /// Less likely than e to minus this is never.
        const NEVER: f64 = 20.0;
        let (from, to) = (f64::from(leg.from.y), f64::from(leg.to.y));
        let (a, b) = (from - barrier, to - barrier);
        let exponent = 2.0 * a * b / leg.variance;
        if self.passage.is_none() && (a * b <= 0.0 || (exponent < NEVER && random.sample::<f64, _>(Exp1) > exponent)) {
            self.passage = Some(leg.start + leg.dt * a.abs() / (a.abs() + b.abs() + f64::MIN_POSITIVE));
        }
        let origin = f64::from(self.states[0].y);
        for (a, b) in [(from - origin, to - origin), (origin - from, origin - to)] {
            if 2.0 * (self.excursion - a) * (self.excursion - b) < NEVER * leg.variance {
                let reach = ((b - a).powi(2) + 2.0 * leg.variance * random.sample::<f64, _>(Exp1)).sqrt();
                self.excursion = self.excursion.max(f64::midpoint(a + b, reach));
            }
        }
    }

    /// Records the given times, which lie within the leg. `end` is the transverse vector at its end.
    fn record(
        &mut self,
        leg: Leg,
        times: &[f64],
        end: [f64; 2],
        diffusivities: [f64; 3],
        random: &mut Xoshiro256PlusPlus,
    ) {
        let (mut now, mut place) = (leg.start, [f64::from(leg.from.y), f64::from(leg.from.h), 0.0]);
        let (finish, target) = (leg.start + leg.dt, [f64::from(leg.to.y), end[0], end[1]]);
        for &time in times {
            if finish - time < 1e-12 {
                self.states.push(leg.to);
                continue;
            }
            let share = (time - now) / (finish - now);
            for ((x, target), diffusivity) in place.iter_mut().zip(target).zip(diffusivities) {
                let deviation = (2.0 * diffusivity * (time - now) * (1.0 - share)).sqrt();
                *x += share * (target - *x) + deviation * random.sample::<f64, _>(StandardNormal);
            }
            let part = ((time - leg.start) / leg.dt) as f32;
            let distance = [0, 1].map(|k| leg.from.distance[k] + part * (leg.to.distance[k] - leg.from.distance[k]));
            self.states.push(State { h: place[1].hypot(place[2]) as f32, y: place[0] as f32, distance });
            now = time;
        }
    }
}

/// In the instant limit h has no path: each recorded time gets a fresh draw, and the last gets that of `simulate`.
fn redraw_h(dynamics: &Dynamics, key: Key, block: &mut Block, paths: &mut [Path], [direction, shift]: [f32; 2]) {
    let (mut generator, last) = (key.vector(Draw::Recording), paths[0].states.len() - 1);
    for time in 1..=last {
        paths.iter().zip(block.y.iter_mut()).for_each(|(path, y)| *y = direction * (path.states[time].y - shift));
        if time == last {
            dynamics.finish(block, key);
        } else {
            dynamics.draw_equilibrium_h(block, &mut generator);
        }
        paths.iter_mut().zip(block.h.iter()).for_each(|(path, &h)| path.states[time].h = h);
    }
}

/// The paths of the block that `key` names, with the rapidities of its channel.
pub fn trace(dynamics: &Dynamics, key: Key, len: usize, direction: f64, watch: &Watch) -> Vec<Path> {
    let (mut block, direction, transport) = (Block::new(), direction as f32, dynamics.process().transport);
    dynamics.start(&mut block, key, len, Sampling::Independent);
    dynamics.draw_initial_h(&mut block, key);
    let [mut between, mut extremes, mut dressing] =
        [Draw::Recording, Draw::Extremes, Draw::Dressing].map(|draw| key.scalar(draw));
    let mut states: Vec<State> = (0..len)
        .map(|i| State { h: block.h[i], y: direction * block.y[i] + watch.shift, distance: [0.0; 2] })
        .collect();
    let path = |state: &State| Path {
        states: vec![*state],
        passage: None,
        excursion: 0.0,
        azimuth: TAU * dressing.random::<f64>(),
    };
    let mut paths: Vec<Path> = states.iter().map(path).collect();
    let particle = |i: usize| Particle::new(dynamics.process().setting.mass, block.h[i].into(), block.y[i].into());
    let mut particles: Vec<Particle> = (0..if watch.in_momentum_space { len } else { 0 }).map(particle).collect();
    let transverse = if transport.is_instant() { 0.0 } else { transport.transverse_diffusivity };

    let has_varying_noise = dynamics.process().has_varying_noise();

    let mut times = &watch.times[1..];
    for step in 0..dynamics.schedule.steps() {
        let (start, dt) = (dynamics.schedule.times[step], dynamics.schedule.span(step, step + 1));
        if watch.in_momentum_space {
            dynamics.kick(&mut block, step);
        } else {
            dynamics.advance(&mut block, step..step + 1);
        }
        let due = times.split_off(..times.partition_point(|&time| time <= start + dt + 1e-12)).unwrap_or_default();
        for (i, (path, state)) in paths.iter_mut().zip(&mut states).enumerate() {
            let kicks = block.kicks.each_ref().map(|kicks| f64::from(kicks[i]));
            let local = || dynamics.tables.drift().at(state.h.into(), (direction * (state.y - watch.shift)).into());
            let [t, l, _] = if has_varying_noise { local().shapes.map(|shape| shape.max(0.0)) } else { [1.0; 3] };
            let diffusivities = [l * transport.longitudinal_diffusivity, t * transverse, t * transverse];
            if let Some(particle) = particles.get_mut(i) {
                *particle = particle.advance(dynamics, step, kicks);
                [block.h[i], block.y[i]] = particle.rapidities().map(|x| x as f32);
            }
            let mut to = State { h: block.h[i], y: direction * block.y[i] + watch.shift, distance: state.distance };
            if watch.positions {
                let (before, after) = (velocity(*state), velocity(to));
                to.distance = [0, 1].map(|k| state.distance[k] + dt as f32 * before[k].midpoint(after[k]));
            }
            let leg = Leg { from: *state, to, start, dt, variance: 2.0 * diffusivities[0] * dt };
            path.note_extremes(leg, watch.barrier, &mut extremes);
            if !due.is_empty() {
                let (sin, cos) = (t.sqrt() * kicks[2]).atan2(f64::from(state.h) + t.sqrt() * kicks[1]).sin_cos();
                path.record(leg, due, [cos, sin].map(|part| part * f64::from(to.h)), diffusivities, &mut between);
            }
            *state = to;
        }
    }
    if transport.is_instant() {
        redraw_h(dynamics, key, &mut block, &mut paths, [direction, watch.shift]);
    }
    paths
}
