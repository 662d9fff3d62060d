//! The drift −D ∇Φ, tabulated as speeds toward h = 0 and y = 0.

use super::coefficients::{self, FASTEST};
use crate::physics::{Equilibrium, InitialState, Process, Survey};
use crate::vector::{Cubic, Field, Line, Local, Plane};

#[derive(Debug, Clone)]
pub enum Drift {
    /// D_L Φ_Y′(|y|), in the instant limit.
    Longitudinal(Box<Cubic>),
    /// D_T (∂Φ/∂h + 1/h) and D_L ∂Φ/∂y at (h, |y|). The noise across the transverse vector supplies the 1/h.
    Both(Plane),
    /// The same two with a diffusivity that depends on the state, and so with its shapes.
    VaryingLongitudinal(Box<Line>),
    VaryingBoth(Field),
}

impl Drift {
    /// Beyond the tables, which end where one particle in e¹⁶ goes, the speeds stay as they are.
    const FALL: f64 = 16.0;

    pub fn new(process: &Process, equilibrium: &Equilibrium, survey: &Survey) -> Self {
        let y_max = equilibrium.rapidity_reach(process, Self::FALL);
        match (process.transport.is_instant(), process.varies()) {
            (true, false) => Self::Longitudinal(Box::new(longitudinal(process, equilibrium, y_max))),
            (true, true) => {
                Self::VaryingLongitudinal(Box::new(coefficients::line(process, equilibrium, y_max, survey.length)))
            }
            (false, varies) => {
                let (width, cells) = Self::cells(process, equilibrium, survey);
                if varies {
                    Self::VaryingBoth(coefficients::field(process, equilibrium, width, cells))
                } else {
                    Self::Both(both(process, equilibrium, width, cells))
                }
            }
        }
    }

    /// The width of the cells at finite D_T, and their number along h and y.
    pub fn cells(process: &Process, equilibrium: &Equilibrium, survey: &Survey) -> (f64, [usize; 2]) {
        let most_cells = if process.varies() { 1e5 } else { 2.5e5 };
        let y_max = equilibrium.rapidity_reach(process, Self::FALL);
        let h_max = InitialState::new(process)
            .kinematic_limit()
            .exp()
            .acosh()
            .max(equilibrium.transverse_reach(Self::FALL, 24.0));
        let wanted = (equilibrium.fireball.rapidity_width / 2.5).min(1.0 / 7.0).min(survey.length / 1.5);
        let width = wanted.max((h_max * y_max / most_cells).sqrt());
        (width, [h_max, y_max].map(|range| (range / width).ceil() as usize))
    }

    /// Of a fine table in y alone.
    pub(super) fn pieces(equilibrium: &Equilibrium, range: f64) -> usize {
        let fireball = &equilibrium.fireball;
        if fireball.is_narrowed() { ((5.0 * range / fireball.rapidity_width) as usize).max(512) } else { 512 }
    }

    /// The coefficients at a place, if the noise depends on it.
    pub fn local(&self, h: f64, y: f64) -> Option<Local> {
        match self {
            Self::Longitudinal(_) | Self::Both(_) => None,
            Self::VaryingLongitudinal(line) => Some(line.at(y)),
            Self::VaryingBoth(field) => Some(field.at(h, y)),
        }
    }
}

fn longitudinal(process: &Process, equilibrium: &Equilibrium, y_max: f64) -> Cubic {
    let (marginal, diffusivity) = (equilibrium.marginal(), process.transport.longitudinal_diffusivity);
    // On the plateau of a wide flow there is no drift to tabulate.
    let plateau = marginal.reach(2e-7);
    let y_min = if plateau > 0.5 { plateau.min(y_max - 1.0).max(0.0) } else { 0.0 };
    let table = |pieces| Cubic::new(y_min, y_max, pieces, |y| -diffusivity * marginal.force(y));
    let small = table(Cubic::IN_REGISTERS);
    // An error of 10⁻³ in the force changes sign four times in a piece, and shifts densities by about 10⁻⁵.
    let is_close = |probe: u32| {
        let y = y_min + (y_max - y_min) * (f64::from(probe) + 0.999) / 64.0;
        let force = marginal.force(y);
        (small.at(y) + diffusivity * force).abs() <= 1e-3 * diffusivity * force.abs().max(2.0)
    };
    if !equilibrium.fireball.is_narrowed() && (0..64).all(is_close) {
        small
    } else {
        table(Drift::pieces(equilibrium, y_max - y_min))
    }
}

fn both(process: &Process, equilibrium: &Equilibrium, width: f64, cells: [usize; 2]) -> Plane {
    // Φ + ln h at the centres of the cells, and of two more on every side. It is even in h and in y.
    let centre = |index: usize| ((index as f64 - 1.5) * width).abs();
    let row = |i: usize| {
        let (slice, ln_h) = (equilibrium.at(centre(i)), centre(i).ln());
        (0..cells[1] + 4).map(|j| ln_h - slice.ln_density(centre(j))).collect()
    };
    let potential: Vec<Vec<f64>> = (0..cells[0] + 4).map(row).collect();
    // The mean of ∂/∂a over a cell to fourth order, and its rise along a and b, from the values at offsets (a, b).
    let tilt = |u: &dyn Fn(isize, isize) -> f64, diffusivity: f64| {
        let central = |a: isize, b: isize| (u(a + 1, b) - u(a - 1, b)) / 2.0;
        let bend = |da: isize, db: isize| central(da, db) + central(-da, -db) - 2.0 * central(0, 0);
        let mean = central(0, 0) - bend(1, 0) / 8.0 + bend(0, 1) / 24.0;
        let rises = [u(1, 0) + u(-1, 0) - 2.0 * u(0, 0), (central(0, 1) - central(0, -1)) / 2.0];
        [mean, rises[0], rises[1]].map(|value| (value * diffusivity / width).clamp(-FASTEST, FASTEST))
    };
    Plane::new(width, cells, 1, |[i, j], _| {
        let u = |di: isize, dj: isize| potential[(i + 2).wrapping_add_signed(di)][(j + 2).wrapping_add_signed(dj)];
        let [mean, along_y, along_h] = tilt(&|a, b| u(b, a), process.transport.longitudinal_diffusivity);
        [tilt(&u, process.transport.transverse_diffusivity), [mean, along_h, along_y]]
    })
}
