//! A process in momentum space, where the noise depends on the state.
//!
//! With J = ∂(pT, pL)/∂(h, y), the Stratonovich equation is d(pT, pL) = J · (dH, dY). Heun converges to it. Euler
//! converges to the Itô reading of the same coefficients, which is another process.

use std::ops::Range;

use super::dynamics::Dynamics;
use crate::monte_carlo::sampling::block::Block;
use crate::monte_carlo::sampling::schedule::Step;
use crate::physics::kinematics::Momentum;
use crate::vector::{Earlier, Scheme};

/// Does what [`Dynamics::advance_watched`] does, with the same noise.
pub fn advance_watched(
    dynamics: &Dynamics,
    block: &mut Block,
    steps: Range<usize>,
    mut watch: impl FnMut(usize, &Block),
) {
    let (process, drift) = (dynamics.process(), dynamics.tables.drift());
    let particle = |i: usize| Particle::new(process.setting.mass, block.h[i].into(), block.y[i].into());
    let mut particles: Vec<Particle> = (0..block.len).map(particle).collect();
    let has_varying_noise = process.has_varying_noise();
    for (index, step) in steps.clone().zip(dynamics.schedule.each(steps)) {
        dynamics.kick(block, step);
        for (i, particle) in particles.iter_mut().enumerate() {
            *particle = particle.advance(dynamics, step, block.kicks.each_ref().map(|kicks| f64::from(kicks[i])));
            let [h, y] = particle.rapidities();
            (block.h[i], block.y[i]) = (h as f32, (y - drift.origin) as f32);
            if has_varying_noise {
                let roots = block.memory.get_or_insert_default().roots_mut().iter_mut();
                roots.zip(drift.at(h, y).shapes).for_each(|(roots, shape)| roots[i] = shape.max(0.0).sqrt() as f32);
            }
        }
        watch(index, block);
    }
    block.shift(drift.origin as f32);
}

#[derive(Debug, Clone, Copy)]
struct Particle {
    mass: f64,
    /// pT may turn negative within a step.
    pt: f64,
    pl: f64,
    /// Left by the last stage, if the diffusivity depends on the state.
    earlier: Option<Earlier>,
}

impl Particle {
    fn new(mass: f64, h: f64, y: f64) -> Self {
        let Momentum { pt, pl, .. } = Momentum::new(mass, h, y);
        Self { mass, pt, pl, earlier: None }
    }

    fn transverse_mass(self) -> f64 {
        (self.mass * self.mass + self.pt * self.pt).sqrt()
    }

    /// h and y
    fn rapidities(self) -> [f64; 2] {
        [(self.pt / self.mass).asinh(), (self.pl / self.transverse_mass()).asinh()]
    }

    /// J · (dh, dy), with J = [[mT, 0], [pT pL / mT, E]].
    fn push(self, [dh, dy]: [f64; 2]) -> [f64; 2] {
        let mt = self.transverse_mass();
        [mt * dh, self.pt * self.pl / mt * dh + (mt * mt + self.pl * self.pl).sqrt() * dy]
    }

    /// One of the schedule's steps. A diffusivity that depends on the state is frozen for a stage, whose moves in
    /// (h, y) then take the place of the kicks.
    fn advance(self, dynamics: &Dynamics, step: Step, kicks: [f64; 3]) -> Self {
        let (drift, stage) = (dynamics.tables.drift(), dynamics.stage(step.dt));
        if !dynamics.process().has_varying_noise() {
            let inward = |h: f64, y: f64| {
                let speeds = drift.at(h.abs(), y).speeds;
                [(speeds[0], h), (speeds[1], y - drift.origin)]
                    .map(|(speed, x)| stage.drift(speed).min(x.abs()) * x.signum())
            };
            return self.step(dynamics.scheme, inward, kicks);
        }
        let [h, y] = self.rapidities();
        let (moves, earlier) =
            stage.moves(drift.at(h, y), self.earlier.filter(|_| step.is_second), [h, y - drift.origin], kicks);
        Self { earlier: Some(earlier), ..self.step(dynamics.scheme, |_, _| [0.0; 2], moves) }
    }

    /// `inward` is how far the drift lowers h and y. As in [`Scheme::step_hy`], the kick across supplies the drift 1/h.
    fn step(self, scheme: Scheme, inward: impl Fn(f64, f64) -> [f64; 2], kicks: [f64; 3]) -> Self {
        let [axial, along, across] = kicks;
        let change = |particle: Self| {
            let [h, y] = particle.rapidities();
            let [radial, longitudinal] = inward(h, y);
            particle.push([along - radial, axial - longitudinal])
        };
        let moved = |[pt, pl]: [f64; 2]| Self { pt: self.pt + pt, pl: self.pl + pl, ..self };
        let first = change(self);
        let [h, y] = match scheme {
            Scheme::Euler => moved(first),
            Scheme::Heun => {
                let second = change(moved(first));
                moved([first[0].midpoint(second[0]), first[1].midpoint(second[1])])
            }
        }
        .rapidities();
        // The limit keeps far too coarse steps from overflowing.
        Self::new(self.mass, h.hypot(across).min(100.0), y.clamp(-100.0, 100.0))
    }
}
