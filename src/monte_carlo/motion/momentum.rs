//! The same process in momentum space, where the noise depends on the state.
//!
//! With J = ∂(pT, pL)/∂(h, y), the Stratonovich equation is d(pT, pL) = J · (dH, dY). Heun converges to it. Euler
//! converges to the Itô reading of the same coefficients, which is another process.

use super::drift::Drift;
use super::dynamics::Dynamics;
use crate::physics::kinematics::Momentum;
use crate::vector::{Earlier, Scheme};

#[derive(Debug, Clone, Copy)]
pub struct Particle {
    mass: f64,
    /// It may turn negative within a step.
    pt: f64,
    pl: f64,
    /// Left by the last stage, if the diffusivity depends on the state.
    earlier: Option<Earlier>,
}

impl Particle {
    pub fn new(mass: f64, h: f64, y: f64) -> Self {
        let Momentum { pt, pl, .. } = Momentum::new(mass, h, y);
        Self { mass, pt, pl, earlier: None }
    }

    fn transverse_mass(self) -> f64 {
        (self.mass * self.mass + self.pt * self.pt).sqrt()
    }

    /// h and y
    pub fn rapidities(self) -> [f64; 2] {
        [(self.pt / self.mass).asinh(), (self.pl / self.transverse_mass()).asinh()]
    }

    /// J · (dh, dy), with J = [[mT, 0], [pT pL / mT, E]].
    fn push(self, [dh, dy]: [f64; 2]) -> [f64; 2] {
        let mt = self.transverse_mass();
        [mt * dh, self.pt * self.pl / mt * dh + (mt * mt + self.pl * self.pl).sqrt() * dy]
    }

    /// One of the schedule's steps. A diffusivity that depends on the state is frozen for a stage, whose moves in
    /// (h, y) then take the place of the kicks.
    pub fn advance(self, dynamics: &Dynamics, step: usize, kicks: [f64; 3]) -> Self {
        let ((stage, second), place) = (dynamics.stage(step), self.rapidities());
        if let Drift::Both(speeds) = &dynamics.drift {
            return self.step(dynamics.scheme, |h, y| speeds.at(0, h, y), stage.dt, kicks);
        }
        let Some(local) = dynamics.drift.local(place[0], place[1]) else { return self };
        let (moves, earlier) = stage.moves(local, self.earlier.filter(|_| second), place, kicks);
        Self { earlier: Some(earlier), ..self.step(dynamics.scheme, |_, _| [0.0; 2], stage.dt, moves) }
    }

    /// The arguments are those of [`Scheme::step_hy`]. As there, the kick across supplies the drift 1/h.
    fn step(self, scheme: Scheme, speeds: impl Fn(f64, f64) -> [f64; 2], dt: f64, kicks: [f64; 3]) -> Self {
        let [axial, along, across] = kicks;
        let change = |particle: Self| {
            let [h, y] = particle.rapidities();
            let [radial, longitudinal] = speeds(h.abs(), y.abs());
            let inward = |speed: f64, x: f64| (speed * dt).min(x.abs()) * x.signum();
            particle.push([along - inward(radial, h), axial - inward(longitudinal, y)])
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
