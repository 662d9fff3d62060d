//! Every key, declared once. Parsing, checking, `--set`, the fit and the manual's table all read this list.

use super::value::{Kind, Limits};
pub use crate::error::unknown;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub(super) kind: Kind,
    /// As it would be written after `--set KEY=`.
    pub default: &'static str,
    meaning: &'static str,
}

macro_rules! keys {
    ($($constant:ident $name:literal = $default:literal, $kind:expr, $meaning:literal;)*) => {
        $(pub const $constant: Key = Key { name: $name, kind: $kind, default: $default, meaning: $meaning };)*
        pub(super) const ALL: &[Key] = &[$($constant),*];
    };
}

const fn real(low: f64, high: f64) -> Limits {
    Limits { low, high, also: None, words: &[], size: 0.0 }
}

/// A parameter of the model, which a fit may vary. `size` is its order of magnitude.
const fn parameter(low: f64, high: f64, size: f64) -> Limits {
    Limits { size, ..real(low, high) }
}

const fn or(words: &'static [&'static str], limits: Limits) -> Limits {
    Limits { words, ..limits }
}

use Kind::{Choice, Count, Edges, Flag, Formula, Real, Reals, Window, Words};

const MULTIPLICITY: Limits = parameter(0.0, 1e9, 100.0);
const D_L: Limits = parameter(0.0, 1e6, 0.3);
const D_T: Limits = Limits { also: Some(f64::INFINITY), ..parameter(0.0, 1e6, 1.0) };
const FLOW: Limits = or(&["beam"], parameter(0.0, 20.0, 1.0));
const TEMPERATURES: Limits = parameter(1e-3, 1e4, 0.05);
const VELOCITIES: Limits = parameter(0.0, 0.999, 0.3);
const FLOW_EXPONENTS: Limits = parameter(0.0, 10.0, 0.5);
const TAIL_EXPONENTS: Limits =
    Limits { also: Some(f64::NEG_INFINITY), ..parameter(f64::MIN, (-3.0_f64).next_down(), 1.0) };
const SAME: &[&str] = &["same"];
pub(super) const MASS: Limits = parameter(1e-6, 100.0, 0.1);
pub(super) const PARAMETER: Limits = parameter(-1e12, 1e12, 0.1);
pub(super) const FRACTION: Limits = parameter(0.0, 1.0, 0.05);

keys! {
    SQRT_S_NN "collision.sqrt_s_nn" = "2760", Real(parameter(3.0, 1e6, 10.0)), "√s_NN in GeV";
    MASS_NUMBER "collision.mass_number" = "208", Count(real(1.0, 400.0)), "A of the projectile, which moves toward +y";
    CHARGE_NUMBER "collision.charge_number" = "82", Count(real(0.0, 400.0)), "Z, for the beams and remnants in events";
    TARGET_MASS "collision.target_mass_number" = "same", Count(or(SAME, real(1.0, 400.0))), "A′ of the target, which moves toward −y";
    TARGET_CHARGE "collision.target_charge_number" = "same", Count(or(SAME, real(0.0, 400.0))), "Z′";
    PARTICIPANTS "collision.participants" = "all", Real(or(&["all"], parameter(2.0, 800.0, 10.0))), "N_part; `all` is A + A′";
    CENTRALITY "collision.centrality" = "all", Window, "The class in per cent, for labels and event records";
    RAPIDITY_SHIFT "collision.rapidity_shift" = "0", Real(parameter(-15.0, 15.0, 0.3)), "Δy, the rapidity of the nucleon–nucleon frame in the laboratory";
    SATURATION_EXPONENT "saturation.exponent" = "0.2", Real(parameter(0.0, 1.0, 0.1)), "λ";
    SATURATION_SCALE "saturation.scale" = "0.2025", Real(parameter(1e-3, 100.0, 0.1)), "Q0² x0^λ in GeV²";
    TEMPERATURE "equilibrium.temperature" = "0.1", Real(TEMPERATURES), "T in GeV";
    SURFACE_VELOCITY "equilibrium.surface_velocity" = "0.6405", Real(VELOCITIES), "β_s";
    FLOW_EXPONENT "equilibrium.flow_exponent" = "0.7", Real(FLOW_EXPONENTS), "ν";
    TAIL_EXPONENT "equilibrium.tail_exponent" = "-8", Real(TAIL_EXPONENTS), "n";
    CENTRE "equilibrium.centre" = "0", Real(parameter(-10.0, 10.0, 0.3)), "y₀, its rapidity in the nucleon–nucleon frame";
    CENTRAL_N "central.multiplicity" = "15860", Real(MULTIPLICITY), "N_gg";
    CENTRAL_D_L "central.longitudinal_diffusivity" = "0.59", Real(D_L), "D_L Δt of gg";
    CENTRAL_D_T "central.transverse_diffusivity" = "inf", Real(D_T), "D_T Δt of gg";
    CENTRAL_FLOW "central.flow_rapidity" = "beam", Real(FLOW), "y_s of gg";
    CENTRAL_T "central.transverse_shape" = "1", Formula, "t, the factor on D_T of gg";
    CENTRAL_L "central.longitudinal_shape" = "1", Formula, "l, the factor on D_L of gg";
    CENTRAL_RHO "central.correlation" = "0", Formula, "ρ, the correlation of the noise in h and y of gg";
    CENTRAL_START "central.initial" = "cgc", Formula, "The start of gg, per dh dy";
    CENTRAL_EQUILIBRIUM "central.equilibrium" = "thermal", Formula, "The equilibrium of gg, per dh dy";
    CENTRAL_TEMPERATURE "central.temperature" = "same", Real(or(SAME, TEMPERATURES)), "Its own T";
    CENTRAL_VELOCITY "central.surface_velocity" = "same", Real(or(SAME, VELOCITIES)), "Its own β_s";
    CENTRAL_FLOW_EXPONENT "central.flow_exponent" = "same", Real(or(SAME, FLOW_EXPONENTS)), "Its own ν";
    CENTRAL_TAIL_EXPONENT "central.tail_exponent" = "same", Real(or(SAME, TAIL_EXPONENTS)), "Its own n";
    FRAGMENTATION_N "fragmentation.multiplicity" = "440", Real(MULTIPLICITY), "N_qg, for each of qg and gq";
    FRAGMENTATION_D_L "fragmentation.longitudinal_diffusivity" = "0.769", Real(D_L), "D_L Δt of qg and gq";
    FRAGMENTATION_D_T "fragmentation.transverse_diffusivity" = "inf", Real(D_T), "D_T Δt of qg and gq";
    FRAGMENTATION_FLOW "fragmentation.flow_rapidity" = "1.02", Real(FLOW), "y_s of qg and gq";
    FRAGMENTATION_T "fragmentation.transverse_shape" = "1", Formula, "t, the factor on D_T of qg and gq";
    FRAGMENTATION_L "fragmentation.longitudinal_shape" = "1", Formula, "l, the factor on D_L of qg and gq";
    FRAGMENTATION_RHO "fragmentation.correlation" = "0", Formula, "ρ, the correlation of the noise in h and y of qg and gq";
    FRAGMENTATION_START "fragmentation.initial" = "cgc", Formula, "The start of qg, which gq mirrors";
    FRAGMENTATION_EQUILIBRIUM "fragmentation.equilibrium" = "thermal", Formula, "The equilibrium of qg, which gq mirrors";
    FRAGMENTATION_TEMPERATURE "fragmentation.temperature" = "same", Real(or(SAME, TEMPERATURES)), "Its own T";
    FRAGMENTATION_VELOCITY "fragmentation.surface_velocity" = "same", Real(or(SAME, VELOCITIES)), "Its own β_s";
    FRAGMENTATION_FLOW_EXPONENT "fragmentation.flow_exponent" = "same", Real(or(SAME, FLOW_EXPONENTS)), "Its own ν";
    FRAGMENTATION_TAIL_EXPONENT "fragmentation.tail_exponent" = "same", Real(or(SAME, TAIL_EXPONENTS)), "Its own n";
    BACKWARD_N "backward.multiplicity" = "same", Real(or(SAME, MULTIPLICITY)), "N_gq, in place of N_qg";
    BACKWARD_D_L "backward.longitudinal_diffusivity" = "same", Real(or(SAME, D_L)), "The own D_L Δt of gq";
    BACKWARD_D_T "backward.transverse_diffusivity" = "same", Real(or(SAME, D_T)), "The own D_T Δt of gq";
    BACKWARD_FLOW "backward.flow_rapidity" = "same", Real(or(&["same", "beam"], FLOW)), "The own y_s of gq";

    ETA "binning.eta" = "auto", Edges(real(-100.0, 100.0)), "The bins of dndeta.csv";
    Y "binning.y" = "auto", Edges(real(-100.0, 100.0)), "The bins of dndy.csv";
    JOINT_ETA "binning.joint_eta" = "auto", Edges(real(-100.0, 100.0)), "The η bins of pt_eta.csv";
    PT "binning.pt" = "auto", Edges(real(0.0, 1e6)), "The pT bins of pt_eta.csv, in GeV";

    TIME "run.time" = "1", Real(real(0.0, 1.0)), "The time δ at which spectra and events are taken, and paths end";
    PARTICLES "run.particles" = "auto", Count(or(&["auto"], real(1.0, 1e15))), "Particles in all, over every channel";
    STEPS "run.steps" = "auto", Count(or(&["auto"], real(1.0, 1_048_576.0))), "Steps from δ = 0 to `run.time`";
    SCHEME "run.scheme" = "heun", Choice(&["heun", "euler"]), "The integration scheme";
    SEED "run.seed" = "1", Count(real(0.0, 18_446_744_073_709_551_615.0)), "The seed of every random stream";
    ESTIMATOR "run.estimator" = "efficient", Choice(&["efficient", "histogram"]), "How particles become spectra";
    PRECISION "run.precision" = "off", Real(or(&["off"], real(1e-6, 0.5))), "Run until every used bin has this relative error";

    RESOLUTION "grid.resolution" = "1", Real(real(0.25, 8.0)), "A factor on the numbers of cells and steps";
    DENSITY_TIMES "grid.density_times" = "[]", Reals(real(0.0, 1.0)), "The times δ at which `solve` writes f(h, y)";

    SIGNIFICANCE "validation.significance" = "0.001", Real(real(1e-12, 0.5)), "How often a right solution may fail";
    TOLERANCE "validation.tolerance" = "auto", Real(or(&["auto"], real(0.0, 0.1))), "The relative allowance for step bias and grid error";

    ENGINE "fit.engine" = "mc", Choice(&["mc", "grid"]), "What computes the model in a fit";
    THRESHOLD "fit.threshold" = "0.05", Real(real(0.0, 1.0)), "A point is used if it has this part of its data set's largest value; 0 uses all";
    FREE "fit.free" = "[]", Words, "The free parameters, each `KEY` or `KEY=LOW:HIGH`; presets list the paper's";
    TIED "fit.tied" = "[]", Words, "Each `KEY=LEADER` makes a parameter follow another";
    PRIORS "fit.priors" = "[]", Words, "Gaussian priors, each `KEY=MEAN:SIGMA`; their parameters are free";
    PROFILE "fit.profile" = "[]", Words, "The parameters whose profile likelihood is scanned";
    STARTS "fit.starts" = "1", Count(real(1.0, 1000.0)), "A fit tries this many starting points";
    ITERATIONS "fit.iterations" = "60", Count(real(1.0, 1e4)), "A fit gives up after this many";

    POSTERIOR_BOUNDS "posterior.bounds" = "[]", Words, "The ranges of flat priors, each `KEY=LOW:HIGH`; an end in `fit.free` wins, and fits ignore them";
    EFFECTIVE_SAMPLES "posterior.effective" = "1000", Count(real(100.0, 5e4)), "The effective number of samples to reach";

    EVENTS "events.count" = "10", Count(real(1.0, 2_147_483_647.0)), "The number of events";
    FORMAT "events.format" = "hepmc3", Choice(&["hepmc3", "oscar", "csv", "parquet"]), "The format of the event file";
    GZIP "events.gzip" = "false", Flag, "Compress a text format";
    FIXED_MULTIPLICITY "events.fixed_multiplicity" = "false", Flag, "Round each source's multiplicity, in place of a Poisson draw";
    PROPER_TIME "events.proper_time" = "off", Real(or(&["off"], real(1e-3, 1e3))), "τ in fm/c, at which OSCAR files place the hadrons";
    CONSERVE "events.conserve" = "false", Flag, "Balance the charges of each event, and add remnants that balance its four-momentum";
    TRIGGER_PT "events.trigger_pt" = "all", Window, "Give each event a hadron in this range in pT, in GeV, and a weight";
    TRIGGER_ETA "events.trigger_eta" = "all", Window, "The range in η of that hadron";
    EVENT_ETA "events.eta" = "all", Window, "Keep only this range in η";
    EVENT_PT "events.pt" = "all", Window, "Keep only this range in pT, in GeV";

    TIMES "trajectories.times" = "21", Count(real(2.0, 1001.0)), "Recorded times, evenly from δ = 0 to `run.time`";
    PATHS "trajectories.paths" = "auto", Count(or(&["auto"], real(0.0, 1e9))), "How many particles have their path written";
    CHANNELS "trajectories.channels" = "[]", Words, "Sources, species or channels, such as `qg`, `pion`, `qg_proton`; none means all";
    DURATION "trajectories.duration" = "off", Real(or(&["off"], real(1e-6, 1e6))), "Δt in fm/c, which adds positions";
    BARRIER "trajectories.barrier" = "0", Real(real(-100.0, 100.0)), "The rapidity whose first passage is timed";
    END_Y "trajectories.end_y" = "all", Window, "Select particles that end in this range in y";
    END_ETA "trajectories.end_eta" = "all", Window, "Select particles that end in this range in η";
    END_PT "trajectories.end_pt" = "all", Window, "Select particles that end in this range in pT, in GeV";
    WEIGHTS "trajectories.weights" = "auto", Choice(&["auto", "always", "never"]), "Whether a selection gets weighted paths; `auto` takes them where it is rare";
    EFFECTIVE_PATHS "trajectories.effective" = "5000", Count(real(10.0, 2e5)), "The effective number of paths that a selection should have";
    SPACE "trajectories.space" = "rapidity", Choice(&["rapidity", "momentum"]), "The form of the SDE that is integrated";
}

pub fn find(name: &str) -> Result<Key> {
    let known = ALL.iter().map(|key| key.name).chain(["species", "source", "data", "preset"]);
    ALL.iter().copied().find(|key| key.name == name).ok_or_else(|| unknown("key", name, known))
}

/// A parameter of the model. One that is unknown may have been called by its symbol.
pub fn find_parameter(name: &str) -> Result<Key> {
    let parameters = || ALL.iter().filter(|key| matches!(key.kind, Real(limits) if limits.is_parameter()));
    let has_symbol = |key: &&Key| key.meaning.split([' ', ',']).next().is_some_and(|s| s.to_lowercase() == name);
    find(name).map_err(|_| match parameters().find(has_symbol) {
        Some(key) => Error::new(format!("unknown key `{name}`"), format!("did you mean `{}`?", key.name)),
        None => unknown("key", name, parameters().map(|key| key.name)),
    })
}

/// The manual's table of keys, in Markdown.
pub fn reference() -> String {
    let row =
        |key: &Key| format!("| `{}` | {} | `{}` | {} |\n", key.name, key.meaning, key.default, key.kind.allowed());
    let head = "| Key | Meaning | Default | Allowed |\n|---|---|---|---|\n".to_owned();
    std::iter::once(head).chain(ALL.iter().map(row)).collect()
}
