//! The discrete choices for one process, and the bias that they leave.

use std::sync::Arc;

use super::estimators::Techniques;
use super::estimators::response::Response;
use super::motion::drift::Drift;
use super::motion::step_rule;
use super::motion::strides::Strides;
use super::motion::tables::Tables;
use super::sampling::schedule::Schedule;
use crate::physics::Relaxation;
use crate::vector::{Scheme, Vector};
use crate::warning::{Kind, Warning};

pub const MOST_STEPS: usize = 1 << 20;
const ENGINE: &str = "the particles";

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    /// In all, over every channel. `None` leaves it to the plan, as for `steps`.
    pub particles: Option<u64>,
    pub steps: Option<usize>,
    /// The relative error that is aimed at, if one is. The step bias is then kept below it too.
    pub precision: Option<f64>,
    pub scheme: Scheme,
    pub seed: u64,
    pub techniques: Techniques,
}

/// A fit holds these choices fixed, so that nothing jumps.
#[derive(Debug, Clone)]
pub struct Numerics {
    pub tables: Arc<Tables>,
    pub schedule: Schedule,
    pub strides: Option<Arc<Strides>>,
    /// The spacing of the conditional estimator's lattice.
    pub spacing: f64,
    pub needed_steps: usize,
    /// An estimate, on the safe side, of the relative bias that the steps leave in any bin above 1 % of the
    /// channel's peak.
    pub step_bias: f64,
    /// Such an estimate for the bias that the tables and the lattice leave.
    pub table_bias: f64,
    /// What the user should know of the start, the equilibrium and the shapes.
    pub warnings: Vec<Warning>,
}

/// The bias that the default steps stay below.
pub fn tolerance(relaxation: &Relaxation) -> f64 {
    if relaxation.is_instant() { 3e-4 } else { 2e-3 }
}

/// What the tables lose of the start, and of the equilibrium. `lattice` is the loss of the conditional estimator's
/// lattice, if that is used.
fn losses(tables: &Tables, lattice: Option<f64>) -> [f64; 2] {
    /// A rule's error is a mean over y, and a bin's may be so much larger.
    const WORST: f64 = 3.0;
    /// The potential's error in a plane whose cells are as long as it is smooth.
    const PLANE: f64 = 8e-4;
    let relaxation = &tables.relaxation;
    let Relaxation { start, equilibrium, .. } = &**relaxation;
    let mut of_start = WORST * start.quadrature_error();
    let mut of_equilibrium = 0.0;
    if relaxation.is_instant() {
        of_equilibrium += WORST * equilibrium.quadrature_error();
        match lattice {
            Some(loss) if start.widths[1] < equilibrium.widths()[1] => of_start += loss,
            Some(loss) => of_equilibrium += loss,
            None if equilibrium.is_thermal() => {}
            None => of_equilibrium += tables.equilibrium_h().loss(),
        }
    } else {
        if !start.is_colour_glass() {
            of_start += tables.initial_h().loss();
        }
        if !equilibrium.is_thermal() {
            of_equilibrium += PLANE * (Drift::cells(relaxation).width / relaxation.smooth_length()).powi(3);
        }
    }
    [of_start, of_equilibrium]
}

fn warnings(relaxation: &Relaxation, [of_start, of_equilibrium]: [f64; 2]) -> Vec<Warning> {
    let cell = if relaxation.is_instant() { 0.0 } else { Drift::cells(relaxation).width };
    let mut warnings = relaxation.warnings(ENGINE, cell);
    if of_start > 2.0 * tolerance(relaxation) {
        warnings.push(relaxation.rough_start(ENGINE));
    }
    if relaxation.equilibrium.is_thermal() && cell > relaxation.equilibrium.widths()[1] / 2.0 {
        let text = "so cold or fast a source is narrower than the particles' table of the drift at finite D_T, so bins \
                    may be off by more than their errors; the instant limit has no such table";
        warnings.push(Warning::new(Kind::RoughEquilibrium, text));
    } else if of_equilibrium > 2.0 * tolerance(relaxation)
        && warnings.iter().all(|own| own.kind != Kind::RoughEquilibrium)
    {
        let text = format!(
            "{} changes faster than the particles' tables can follow, which may bias bins by {:.2} %; smooth its edges",
            relaxation.process.key("equilibrium"),
            100.0 * of_equilibrium
        );
        warnings.push(Warning::new(Kind::RoughEquilibrium, text));
    }
    warnings
}

impl Numerics {
    pub fn new(relaxation: Arc<Relaxation>, settings: Settings, vector: Vector) -> Self {
        let tables = Tables::new(relaxation);
        let (relaxation, scheme) = (&tables.relaxation, settings.scheme);
        let stiffness = step_rule::stiffness(&tables, vector);
        let needed_steps = stiffness.steps_for(scheme, tolerance(relaxation).min(settings.precision.unwrap_or(1.0)));
        let steps = settings.steps.unwrap_or(needed_steps.min(MOST_STEPS));
        // The trial run has judged the early steps as shorter ones.
        let settled = if relaxation.equilibrium.is_thermal() { stiffness.settled } else { stiffness.settled / 3.0 };
        let mut schedule = Schedule::new(steps, stiffness.initial, settled);
        if relaxation.process.has_varying_noise() && scheme == Scheme::Heun {
            schedule = schedule.in_stages();
        }
        let lattice = Response::resolution(relaxation, stiffness.settled);
        let losses = losses(&tables, settings.techniques.conditional.then_some(lattice.loss));
        // Steps that the user has counted are taken as they are.
        let has_strides = settings.techniques.strides && settings.steps.is_none();
        Self {
            schedule,
            strides: has_strides.then(|| Strides::new(&tables, stiffness, scheme, steps)).flatten().map(Arc::new),
            spacing: lattice.spacing,
            needed_steps,
            step_bias: stiffness.bias(scheme, steps),
            table_bias: losses.iter().sum(),
            warnings: warnings(relaxation, losses),
            tables,
        }
    }
}
