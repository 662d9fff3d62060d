//! The configurations and measurements that are compiled into the program.

use super::keys::unknown;
use crate::{Error, Result};

pub const DEFAULT: &str = "pbpb2760";

macro_rules! presets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*] };
}

const PRESETS: [(&str, &str); 6] =
    presets!("pbpb2760", "pbpb5020", "pbpb5360", "pbpb2760_finite", "friction2760", "friction5020");

pub fn text(name: &str) -> Result<&'static str> {
    PRESETS.iter().find(|preset| preset.0 == name).map(|preset| preset.1).ok_or_else(|| {
        let names = PRESETS.map(|preset| preset.0).join(", ");
        Error::new(format!("`{name}` is neither a preset nor a file"), format!("name a TOML file, or one of {names}"))
    })
}

#[derive(Debug, PartialEq)]
pub struct Builtin {
    pub name: &'static str,
    pub label: &'static str,
    pub sqrt_s_nn: f64,
    pub text: &'static str,
}

macro_rules! builtin {
    ($($name:literal $energy:literal $label:literal,)*) => {
        [$(Builtin { name: $name, label: $label, sqrt_s_nn: $energy, text: include_str!(concat!("../../data/", $name, ".csv")) }),*]
    };
}

static DATA: [Builtin; 9] = builtin! {
    "alice_pbpb2760_dndeta" 2760.0 "ALICE, PLB 726 (2013) 610",
    "alice_pbpb2760_pt" 2760.0 "ALICE, JHEP 11 (2018) 013",
    "atlas_pbpb2760_pt_eta" 2760.0 "ATLAS, JHEP 09 (2015) 050",
    "alice_pbpb5020_dndeta" 5020.0 "ALICE, PLB 772 (2017) 567",
    "alice_pbpb5020_pt" 5020.0 "ALICE, JHEP 11 (2018) 013",
    "alice_pbpb5020_pt_pion" 5020.0 "ALICE pions, PRC 101 (2020) 044907",
    "alice_pbpb5020_pt_kaon" 5020.0 "ALICE kaons, PRC 101 (2020) 044907",
    "alice_pbpb5020_pt_proton" 5020.0 "ALICE protons, PRC 101 (2020) 044907",
    "star_auau200_pt" 200.0 "STAR, PRL 91 (2003) 172302",
};

pub fn data(name: &str) -> Result<&'static Builtin> {
    DATA.iter()
        .find(|data| data.name == name)
        .ok_or_else(|| unknown("built-in data set", name, DATA.iter().map(|data| data.name)))
}
