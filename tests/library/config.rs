//! Reading, checking and saving a configuration.

use std::path::Path;

use rdm_mc::Config;
use rdm_mc::internal::config::reference;

use crate::{config, configured, with_rows};

fn load(bytes: &[u8]) -> rdm_mc::Result<Config> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    Config::load(file.path())
}

#[test]
fn a_saved_configuration_reads_back_the_same() {
    let odd = config(
        "run.seed=18446744073709551615 binning.eta=-1:1:7 events.pt=0.3: equilibrium.tail_exponent=-inf data.alice_pbpb2760_pt.label=a\"b",
    );
    let own_rows = with_rows(odd.clone(), "# A comment\nspecies,y_low,y_high,value,total\nKaon,0,1,0.1,3%");
    for config in [odd, own_rows, configured("pbpb5360", ""), configured("friction5020", "parameters.b=-2")] {
        assert_eq!(load(config.to_toml().as_bytes()).unwrap(), config);
    }
}

#[test]
fn a_file_gives_only_what_differs_however_it_was_saved() {
    let expected = configured("pbpb5020", "equilibrium.temperature=0.12 equilibrium.tail_exponent=-7");
    let clean = "preset = \"pbpb5020\"\n[equilibrium]\ntemperature = 0.12\ntail_exponent = -7\n";
    let utf16 = [0xff, 0xfe].into_iter().chain(clean.encode_utf16().flat_map(u16::to_le_bytes)).collect();
    let texts = [
        clean.to_owned(),
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r"),
        clean.replace('-', "−"),
        clean.replace("0.12", "0,12"),
        clean.replace("equilibrium", " Equilibrium "),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, [b"# \xe9\n", clean.as_bytes()].concat()]) {
        assert_eq!(load(&bytes).unwrap(), expected, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn mistakes_are_named_with_their_remedy() {
    let cases = [
        ("[equilibrium]\ntemprature = 1", "did you mean `equilibrium.temperature`"),
        ("temperature = 1", "did you mean `equilibrium.temperature`"),
        ("[centrl]\nmultiplicity = 1", "did you mean `central.multiplicity`"),
        ("[equilibrium]\ntail_exponent = -3", "below -3, or `-inf`"),
        ("[equilibrium]\ntemperature = nan", "equilibrium.temperature: nan is not allowed"),
        ("[central]\nlongitudinal_diffusivity = inf", "a number from 0 to 1e6"),
        ("[central]\nmultiplicity = 15,860", "line 2"),
        ("[run]\nparticles = 1.5", "a whole number"),
        ("[binning]\neta = [1, 0]", "rising edges"),
        ("[[species]]\nname = \"x\"\nmass = 1", "has no fraction"),
        ("[[data]]\nfile = \"nowhere.csv\"", "nowhere.csv"),
        ("[[data]]\nbuiltin = \"alice_pbpb2760_pt\"\nlable = \"x\"", "did you mean `label`"),
        ("format_version = 99", "use a newer rdm-mc"),
    ];
    for (text, expected) in cases {
        let message = load(text.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_manual_lists_the_keys_as_they_are_declared() {
    let manual = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/configuration.md")).unwrap();
    assert!(manual.contains(&reference()), "put this into docs/configuration.md:\n{}", reference());
}
