//! The columns of a result's tables. `docs/outputs.md` says what they mean.

use crate::spectrum::Axis;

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

// Functions of (h, y), paths and events share these.
pub const SOURCE: &str = "source";
pub const DELTA: &str = "delta";
pub const H: &str = "h";
pub const Y: &str = "y";
pub const PT: &str = "pt";
pub const ETA: &str = "eta";
pub const ENERGY: &str = "energy";
pub const ID: &str = "id";
pub const MEAN_H: &str = "mean_h";

pub const DRIFT: [&str; 6] = [SOURCE, SPECIES, H, Y, "minus_dphi_dh", "minus_dphi_dy"];
pub const DENSITY: [&str; 6] = [SOURCE, SPECIES, DELTA, H, Y, "density"];
pub const PATHS: [&str; 9] = [ID, SOURCE, SPECIES, DELTA, H, Y, PT, ETA, ENERGY];
/// Paths with a duration have these too, and the transverse ones at finite D_T.
pub const AXIAL_POSITION: [&str; 2] = ["t_fm", "z_fm"];
pub const TRANSVERSE_POSITION: [&str; 2] = ["x_fm", "y_fm"];
pub const MOMENTS: [&str; 9] =
    [SOURCE, SPECIES, DELTA, "mean_y", "mean_y_error", "sd_y", MEAN_H, "mean_h_error", "sd_h"];
pub const EVOLUTION: [&str; 6] = [SOURCE, SPECIES, DELTA, edges(Axis::Y)[0], edges(Axis::Y)[1], "dndy"];

pub const EVENT: &str = "event";
pub const PDG: &str = "pdg";
pub const CHARGE: &str = "charge";
/// A table of events with a trigger has it after the others.
pub const WEIGHT: &str = "weight";
pub const EVENTS: [&str; 13] = [EVENT, SOURCE, SPECIES, PDG, CHARGE, "mass", ENERGY, "px", "py", "pz", PT, ETA, Y];

// Any column that is in none of these lists holds real numbers.
pub const TEXTS: [&str; 6] = [SOURCE, SPECIES, SIGN, FRAME, TABLE, AXIS];
pub const INTEGERS: [&str; 4] = [ID, EVENT, PDG, CHARGE];
pub const FLAGS: [&str; 3] = [USED, UNREACHED, SPARSE];
