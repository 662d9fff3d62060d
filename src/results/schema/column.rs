//! The columns of a result's tables. `docs/outputs.md` says what they mean.

use crate::spectrum::{Axis, Variable};

// A bin has the edges of its rapidity, and these where it needs them.
pub const PT_EDGES: [&str; 2] = ["pt_low", "pt_high"];
pub const SPECIES: &str = "species";
pub const SIGN: &str = "sign";
pub const FRAME: &str = "frame";

/// The edges of a bin in η or y.
pub const fn edges(axis: Axis) -> [&'static str; 2] {
    match axis {
        Axis::Eta => ["eta_low", "eta_high"],
        Axis::Y => ["y_low", "y_high"],
    }
}

// A spectrum has these, and a column for each channel.
pub const MODEL: &str = "model";
pub const MODEL_ERROR: &str = "model_error";
pub const MEASURED: [&str; 4] = ["value", "error", PULL, USED];
pub const PULL: &str = "pull";
pub const USED: &str = "used";
pub const UNREACHED: &str = "unreached";
pub const BAND: &str = "band";
pub const DECORRELATED_PULL: &str = "decorrelated_pull";
pub const SPARSE: &str = "sparse";

// A row of `validation.csv` has its table and axis, a bin with these edges, and then the test.
pub const TABLE: &str = "table";
pub const AXIS: &str = "axis";
pub const EDGES: [&str; 2] = ["low", "high"];
pub const TEST: [&str; 4] = [MODEL, "particles", "particles_error", PULL];
// After the test come the source, the time, these edges and the mesh's error, each where any row needs it.
pub const H_EDGES: [&str; 2] = ["h_low", "h_high"];
pub const MESH_ERROR: &str = "mesh_error";

// Functions of (h, y), paths and events share these.
pub const SOURCE: &str = "source";
pub const DELTA: &str = "delta";
pub const H: &str = "h";
pub const Y: &str = "y";
pub const PT: &str = "pt";
pub const ETA: &str = "eta";
pub const ENERGY: &str = "energy";
pub const ID: &str = "id";

pub const DRIFT: [&str; 6] = [SOURCE, SPECIES, H, Y, "minus_dphi_dh", "minus_dphi_dy"];
pub const DENSITY: [&str; 6] = [SOURCE, SPECIES, DELTA, H, Y, "density"];
pub const PATHS: [&str; 9] = [ID, SOURCE, SPECIES, DELTA, H, Y, PT, ETA, ENERGY];
/// Paths with a duration have these too, and the transverse ones at finite D_T.
pub const AXIAL_POSITION: [&str; 2] = ["t_fm", "z_fm"];
pub const TRANSVERSE_POSITION: [&str; 2] = ["x_fm", "y_fm"];

/// The mean of a variable, the error of that, and the standard deviation.
pub fn moments(variable: Variable) -> [String; 3] {
    let name = variable.name();
    [format!("mean_{name}"), format!("mean_{name}_error"), format!("sd_{name}")]
}

/// The edges of a cell in an evolving distribution, and the hadrons in a unit of the variable.
pub fn evolution(variable: Variable) -> [String; 3] {
    let name = variable.name();
    [format!("{name}_low"), format!("{name}_high"), format!("dnd{name}")]
}

pub const PARAMETERS: [&str; 4] = [PART, KEY, "value", "error"];
pub const PART: &str = "part";
pub const KEY: &str = "key";
/// `samples.csv` has it and the weight, after a column for each parameter.
pub const CHI2: &str = "chi2";

pub const EVENT: &str = "event";
pub const PDG: &str = "pdg";
pub const CHARGE: &str = "charge";
/// Events with a trigger, and the paths of a rare selection, have it after the others.
pub const WEIGHT: &str = "weight";
pub const EVENTS: [&str; 13] = [EVENT, SOURCE, SPECIES, PDG, CHARGE, "mass", ENERGY, "px", "py", "pz", PT, ETA, Y];

// Any column that is in none of these lists holds real numbers.
pub const TEXTS: [&str; 8] = [SOURCE, SPECIES, SIGN, FRAME, TABLE, AXIS, PART, KEY];
pub const INTEGERS: [&str; 4] = [ID, EVENT, PDG, CHARGE];
pub const FLAGS: [&str; 3] = [USED, UNREACHED, SPARSE];
