//! The drift −D ∇Φ, tabulated as speeds toward h = 0 and toward an origin in y.
//!
//! The kernels fold their tables at that origin. The thermal equilibrium is even, so its origin is y = 0 and half a
//! table is enough. Any other has its origin below all particles, and then nothing is folded.

use super::coefficients::{self, Cells, FASTEST};
use crate::physics::{AveragedShape, Equilibrium, Relaxation};
use crate::vector::{Cubic, Field, Line, Local, Plane};

/// Thermal tables end where one particle in e to this power goes. Beyond a table the speeds stay as they are.
const THERMAL_FALL: f64 = 16.0;
const FALL: f64 = 25.0;

#[derive(Debug, Clone)]
pub enum Table {
    /// D_L Φ_Y′, in the instant limit.
    Longitudinal(Box<Cubic>),
    /// D_T (∂Φ/∂h + 1/h) and D_L ∂Φ/∂y.
    Both(Plane),
    /// With a diffusivity that depends on the state, the tables of both regimes hold its shapes too.
    VaryingLongitudinal(Box<Line>),
    VaryingBoth(Field),
}

#[derive(Debug, Clone)]
pub struct Drift {
    pub table: Table,
    pub origin: f64,
    /// No step's drift goes further than this. The fold alone keeps a thermal drift from overshooting its well.
    pub longest: f64,
}

/// The range in y that a table covers.
fn range(relaxation: &Relaxation) -> [f64; 2] {
    if relaxation.equilibrium.is_thermal() {
        [0.0, relaxation.rapidity_limit(THERMAL_FALL)]
    } else {
        // Its ends are rounded to numbers that the kernels hold exactly.
        relaxation.rapidity_range(FALL).map(|y| (16.0 * y).round() / 16.0)
    }
}

impl Drift {
    /// The furthest that a step's drift goes under an equilibrium that is not thermal.
    pub const LONGEST: f64 = 1.0;

    pub fn new(relaxation: &Relaxation) -> Self {
        let table = match (relaxation.is_instant(), relaxation.process.has_varying_noise()) {
            (true, false) => Table::Longitudinal(Box::new(longitudinal(relaxation))),
            (true, true) => Table::VaryingLongitudinal(Box::new(line(relaxation))),
            (false, false) => Table::Both(coefficients::plane(relaxation, Self::cells(relaxation))),
            (false, true) => Table::VaryingBoth(Field(coefficients::plane(relaxation, Self::cells(relaxation)))),
        };
        let longest = if relaxation.equilibrium.is_thermal() { f64::INFINITY } else { Self::LONGEST };
        Self { table, origin: range(relaxation)[0], longest }
    }

    /// The cells at finite D_T.
    pub fn cells(relaxation: &Relaxation) -> Cells {
        let Relaxation { process, start, equilibrium, .. } = relaxation;
        let most_cells = if process.has_varying_noise() { 1e5 } else { 2.5e5 };
        let [origin, high] = range(relaxation);
        let mut wanted = (relaxation.smooth_length() / 1.5).min(1.0 / 7.0);
        let h_max = if equilibrium.is_thermal() {
            wanted = wanted.min(equilibrium.widths()[1] / 2.5);
            process
                .setting
                .highest_allowed(-process.setting.centre)
                .max(relaxation.transverse_reach(THERMAL_FALL, 24.0))
        } else {
            relaxation.transverse_reach(FALL, 24.0)
        };
        let lengths = [h_max.max(start.highest), high - origin];
        let width = wanted.max((lengths[0] * lengths[1] / most_cells).sqrt());
        Cells { origin, width, counts: lengths.map(|length| (length / width).ceil() as usize) }
    }

    /// The coefficients at a place. Shapes that do not depend on it are 1.
    pub fn at(&self, h: f64, y: f64) -> Local {
        let (distance, shapes) = ((y - self.origin).abs(), [1.0, 1.0, 0.0]);
        match &self.table {
            Table::Longitudinal(speed) => Local { speeds: [0.0, speed.at(distance)], shapes },
            Table::Both(speeds) => Local { speeds: speeds.at(0, h, distance), shapes },
            Table::VaryingLongitudinal(line) => line.at(distance),
            Table::VaryingBoth(field) => field.at(h, distance),
        }
    }
}

/// The pieces of a fine table in y alone, over a range of this length.
fn pieces(relaxation: &Relaxation, length: f64) -> usize {
    let [across, along] = relaxation.equilibrium.widths();
    let needed = match relaxation.equilibrium {
        // A fast surface narrows the edge of the flow.
        Equilibrium::Thermal(_) if along < across => 5.0 * length / along,
        Equilibrium::Thermal(_) => 0.0,
        Equilibrium::Surveyed(_) => 2.0 * length / relaxation.smooth_length(),
    };
    (needed as usize).max(512)
}

fn longitudinal(relaxation: &Relaxation) -> Cubic {
    let (equilibrium, diffusivity) = (&relaxation.equilibrium, relaxation.process.transport.longitudinal_diffusivity);
    let [origin, high] = range(relaxation);
    // On the plateau of a wide flow there is no drift to tabulate.
    let plateau = if let Equilibrium::Thermal(flowing) = equilibrium { flowing.rapidity_reach(2e-7) } else { 0.0 };
    let (near, far) = (if plateau > 0.5 { plateau.min(high - 1.0).max(0.0) } else { 0.0 }, high - origin);
    let speed = |distance: f64| (-diffusivity * equilibrium.marginal_force(origin + distance)).clamp(-FASTEST, FASTEST);
    let (small, pieces) = (Cubic::new(near, far, Cubic::IN_REGISTERS, speed), pieces(relaxation, far - near));
    // An error of 10⁻³ in the force changes sign four times in a piece, and shifts densities by about 10⁻⁵.
    let probes = if equilibrium.is_thermal() && pieces == 512 { 64 } else { pieces };
    let is_close = |probe: usize| {
        let distance = near + (far - near) * (probe as f64 + 0.999) / probes as f64;
        (small.at(distance) - speed(distance)).abs() <= 1e-3 * speed(distance).abs().max(2.0 * diffusivity)
    };
    let is_narrowed = equilibrium.is_thermal() && equilibrium.widths()[1] < equilibrium.widths()[0];
    if !is_narrowed && (0..probes).all(is_close) { small } else { Cubic::new(near, far, pieces, speed) }
}

/// With a diffusivity that depends on the state, the instant limit's drift toward the origin is D Φ_Y′ − D′.
fn line(relaxation: &Relaxation) -> Line {
    let ([origin, high], smooth) = (range(relaxation), relaxation.survey.length);
    let shape = AveragedShape::new(relaxation, [origin, high], smooth);
    let speed = |y: f64| {
        let force = shape.at(y) * relaxation.equilibrium.marginal_force(y) + shape.slope(y);
        (-relaxation.process.transport.longitudinal_diffusivity * force).clamp(-FASTEST, FASTEST)
    };
    let length = high - origin;
    let pieces = ((2.0 * length / smooth) as usize).max(pieces(relaxation, length));
    Line {
        speed: Cubic::new(0.0, length, pieces, |distance| speed(origin + distance)),
        shape: Cubic::new(0.0, length, pieces, |distance| shape.at(origin + distance)),
    }
}
