//! Whatever a run saves, it can read again.

use std::fs;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use rdm_mc::Config;

const ROWS: &str = "eta_low,eta_high,value,total\n0,1,1600,50\n";

#[rustfmt::skip]
const AWKWARD: [&str; 24] = [
    "\u{2028}", "\u{2029}", "\u{85}", "\u{a0}", "\u{2009}", "\u{2212}", "\u{feff}", "\u{200b}", "\u{1a}", "\u{7f}", "\0",
    "\r", "\n", "\t", " ", "\"", "'", "\u{27}''", "\\", "#", "a = 0,5", "İ", "y", "1",
];

fn awkward() -> impl Strategy<Value = String> {
    prop::collection::vec(select(&AWKWARD[..]), 1..5).prop_map(|parts| parts.concat())
}

fn value() -> impl Strategy<Value = String> {
    let quoted = || awkward().prop_map(|text| toml::Value::from(text).to_string());
    let words = select(&["true", "same", "all", "auto", "grid", "euler", "csv", "0.5", "3", "-7", "1:2", "0:2:4"][..]);
    let typed = r#"[-0-9e.,:\[\]"{}=a-z]{0,8}|nan|-?inf|1e[0-9]{1,3}"#;
    prop_oneof![
        typed,
        words.prop_map(str::to_owned),
        awkward(),
        quoted(),
        quoted().prop_map(|text| format!("[{text}]"))
    ]
}

fn with_data(entries: Vec<toml::Table>) -> rdm_mc::Result<Config> {
    let mut config = Config::preset("pbpb2760")?;
    config.set("data", toml::Value::from(entries)).map(|()| config)
}

fn entry<const N: usize>(fields: [(&str, toml::Value); N]) -> toml::Table {
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

#[track_caller]
fn assert_survives(config: &Config) {
    let (file, text) = (tempfile::NamedTempFile::new().unwrap(), config.to_toml());
    fs::write(&file, &text).unwrap();
    let loaded = Config::load(file.path()).unwrap();
    assert!(loaded.to_toml() == text, "{text:.5000}");
    let labels = |config: &Config| config.data().iter().map(|data| data.label.clone()).collect::<Vec<_>>();
    assert_eq!(labels(&loaded), labels(config));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_key_refuses_a_value_or_saves_it(values in prop::collection::vec(value(), 8), start in any::<Index>()) {
        let base = with_data(vec![entry([("name", "d".into()), ("rows", ROWS.into())])]).unwrap();
        let others = ["parameters.a", "species.pion.mass", "species.pion.name", "data.d.label", "data.d.mirrored"];
        let (keys, mut all) = (base.keys(), base.clone());
        let values = values.iter().cycle().skip(start.index(values.len()));
        for (key, value) in keys.iter().map(String::as_str).chain(others).zip(values) {
            let mut config = base.clone();
            if config.set(key, value).is_ok() {
                drop((config.model(), config.bins(), config.free_parameters()));
                drop(all.set(key, value));
            }
        }
        assert_survives(&all);
    }

    #[test]
    fn the_texts_of_a_data_set_are_saved(name in awkward(), label in awkward(), comment in awkward()) {
        let rows = format!("# {}\n{ROWS}", comment.replace(['\n', '\r', '\u{85}', '\u{2028}', '\u{2029}'], ""));
        let config = with_data(vec![entry([("name", name.into()), ("label", label.clone().into()), ("rows", rows.into())])]);
        let config = config.unwrap();
        prop_assert_eq!(&config.data()[0].label, &label);
        assert_survives(&config);
    }
}

#[test]
fn a_file_is_found_by_its_own_name() {
    let folder = tempfile::tempdir().unwrap();
    let names = ["a\u{a0}b.csv", "a b.csv", "pi\u{2212}.csv", "pi-.csv"];
    for (number, name) in (1..).zip(names) {
        fs::write(folder.path().join(name), format!("eta,value,total\n0,{number},1")).unwrap();
    }
    let path = folder.path().join("config.toml");
    for (number, name) in (1..).zip(names) {
        fs::write(&path, format!("data = ['{name}']")).unwrap();
        let set = with_data(vec![entry([("file", folder.path().join(name).to_str().unwrap().into())])]);
        for config in [Config::load(&path).unwrap(), set.unwrap()] {
            assert_eq!(config.data()[0].set.measured()[0].1.value, f64::from(number));
        }
    }
}

#[test]
fn a_saved_configuration_may_pass_the_limit_of_other_files() {
    let mut text = with_data(vec![entry([("rows", ROWS.into())])]).unwrap().to_toml();
    text += &format!("#{}\n", " ".repeat(1023)).repeat(64 << 10);
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, text).unwrap();
    assert_eq!(Config::load(file.path()).unwrap().data().len(), 1);
}
