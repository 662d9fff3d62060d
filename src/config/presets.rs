//! The configurations and measurements that are compiled into the program.

use super::keys::unknown;
use crate::{Error, Result};

pub const DEFAULT: &str = "pbpb2760";

macro_rules! presets {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../configs/", $name, ".toml")))),*] };
}

const PRESETS: [(&str, &str); 9] = presets!(
    "pbpb2760",
    "pbpb5020",
    "pbpb5360",
    "pbpb2760_finite",
    "friction2760",
    "friction5020",
    "hadrons2760",
    "ppb5020",
    "stopping200"
);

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
    /// For unequal nuclei, this says whether the heavier one goes to +η.
    pub forward_is_heavier: Option<bool>,
    pub text: &'static str,
}

macro_rules! builtin {
    ($($name:literal $energy:literal $label:literal $($heavier:literal)?,)*) => {
        [$(Builtin { name: $name, label: $label, sqrt_s_nn: $energy, forward_is_heavier: [$($heavier)?].first().copied(), text: include_str!(concat!("../../data/", $name, ".csv")) }),*]
    };
}

static DATA: [Builtin; 37] = builtin! {
    "alice_pbpb2760_dndeta" 2760.0 "ALICE, PLB 726 (2013) 610",
    "alice_pbpb2760_pt" 2760.0 "ALICE, JHEP 11 (2018) 013",
    "alice_pbpb2760_pt_pion" 2760.0 "ALICE pions, PRC 93 (2016) 034913",
    "alice_pbpb2760_pt_kaon" 2760.0 "ALICE kaons, PRC 93 (2016) 034913",
    "alice_pbpb2760_pt_proton" 2760.0 "ALICE protons, PRC 93 (2016) 034913",
    "alice_pbpb2760_pt_lambda" 2760.0 "ALICE Λ, PRL 111 (2013) 222301",
    "alice_pbpb2760_pt_xi" 2760.0 "ALICE Ξ, 0–10 %, PLB 728 (2014) 216",
    "alice_pbpb2760_pt_omega" 2760.0 "ALICE Ω, 0–10 %, PLB 728 (2014) 216",
    "atlas_pbpb2760_pt_eta" 2760.0 "ATLAS, JHEP 09 (2015) 050",
    "alice_pbpb5020_dndeta" 5020.0 "ALICE, PLB 772 (2017) 567",
    "alice_pbpb5020_pt" 5020.0 "ALICE, JHEP 11 (2018) 013",
    "alice_pbpb5020_pt_pion" 5020.0 "ALICE pions, PRC 101 (2020) 044907",
    "alice_pbpb5020_pt_kaon" 5020.0 "ALICE kaons, PRC 101 (2020) 044907",
    "alice_pbpb5020_pt_proton" 5020.0 "ALICE protons, PRC 101 (2020) 044907",
    "phobos_auau130_dndeta" 130.0 "PHOBOS, PRC 83 (2011) 024913",
    "phobos_auau200_dndeta" 200.0 "PHOBOS, PRC 83 (2011) 024913",
    "alice_pbpb5020_dndeta_c10-20" 5020.0 "ALICE 10–20 %, PLB 772 (2017) 567",
    "alice_pbpb5020_pt_c10-20" 5020.0 "ALICE 10–20 %, JHEP 11 (2018) 013",
    "alice_pbpb5020_dndeta_c20-30" 5020.0 "ALICE 20–30 %, PLB 772 (2017) 567",
    "alice_pbpb5020_pt_c20-30" 5020.0 "ALICE 20–30 %, JHEP 11 (2018) 013",
    "alice_pbpb5020_dndeta_c40-50" 5020.0 "ALICE 40–50 %, PLB 772 (2017) 567",
    "alice_pbpb5020_pt_c40-50" 5020.0 "ALICE 40–50 %, JHEP 11 (2018) 013",
    "alice_pbpb5020_dndeta_c50-60" 5020.0 "ALICE 50–60 %, PLB 772 (2017) 567",
    "alice_pbpb5020_pt_c50-60" 5020.0 "ALICE 50–60 %, JHEP 11 (2018) 013",
    "alice_pbpb5020_dndeta_c70-80" 5020.0 "ALICE 70–80 %, PLB 772 (2017) 567",
    "alice_pbpb5020_pt_c70-80" 5020.0 "ALICE 70–80 %, JHEP 11 (2018) 013",
    "star_auau200_pt" 200.0 "STAR, PRL 91 (2003) 172302",
    "brahms_auau200_netproton_dndy" 200.0 "BRAHMS, PRL 93 (2004) 102301",
    "alice_ppb5020_dndeta_nsd" 5020.0 "ALICE NSD, PRL 110 (2013) 032301" true,
    "atlas_ppb5020_dndeta_c00-01" 5020.0 "ATLAS 0–1 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c01-05" 5020.0 "ATLAS 1–5 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c05-10" 5020.0 "ATLAS 5–10 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c10-20" 5020.0 "ATLAS 10–20 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c20-30" 5020.0 "ATLAS 20–30 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c30-40" 5020.0 "ATLAS 30–40 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c40-60" 5020.0 "ATLAS 40–60 %, EPJC 76 (2016) 199" false,
    "atlas_ppb5020_dndeta_c60-90" 5020.0 "ATLAS 60–90 %, EPJC 76 (2016) 199" false,
};

pub fn data(name: &str) -> Result<&'static Builtin> {
    DATA.iter()
        .find(|data| data.name == name)
        .ok_or_else(|| unknown("built-in data set", name, DATA.iter().map(|data| data.name)))
}
