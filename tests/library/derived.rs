//! Numbers that are given as formulas.

use std::path::Path;

use rdm_mc::commands::{self, Options};
use rdm_mc::{Config, solve};

use crate::{FEW_BINS, PIONS, assert_within, config, configured};

#[test]
fn any_number_may_follow_from_others_and_is_saved_so() {
    let config = configured(
        "stopping200",
        "collision.participants=357 source.stopped.multiplicity=79/197*participants/2 species.kaon.fraction=0.2 \
         species.pion.fraction=1-species.kaon.fraction-species.proton.fraction parameters.half=y_beam/2 \
         source.stopped.longitudinal_diffusivity=half*(1+proton) equilibrium.temperature=mass/4",
    );
    let model = config.model().unwrap();
    assert_within(model.sources[3].hadrons[2], 79.0 / 197.0 * 357.0 / 2.0, 1e-12, "the multiplicity");
    assert_within(model.species.iter().map(|species| species.fraction).sum(), 1.0, 1e-12, "the fractions");
    let process = model.processes()[0];
    assert_within(process.transport.longitudinal_diffusivity, model.collision.beam_rapidity(), 1e-12, "D_L");
    assert_eq!(process.setting.thermal.temperature, process.setting.mass / 4.0);
    assert_eq!(Config::from_toml(&config.to_toml(), Path::new("")).unwrap(), config);
    assert_eq!(config.get("equilibrium.temperature").unwrap(), "\"mass/4\"");
}

#[test]
fn a_formula_that_gives_no_number_is_refused() {
    let cases = [
        (
            "parameters.a=b+1 parameters.b=2*central.multiplicity central.multiplicity=a",
            "central.multiplicity → parameters.a → parameters.b → central.multiplicity",
        ),
        ("collision.sqrt_s_nn=100*y_beam", "circle"),
        ("central.multiplicity=1000*mass", "differs between species"),
        ("central.flow_rapidity=1+pt", "changes along a hadron's path"),
        ("equilibrium.surface_velocity=0.5+baryon", "gives 1.5 for the proton"),
        ("central.multiplicity=centrl.flow_rapidity", "did you mean `central.flow_rapidity`"),
    ];
    for (settings, expected) in cases {
        let message = solve(&config(settings)).unwrap_err().to_string();
        assert!(message.contains(expected), "{settings}: {message}");
    }
    let mut derived = config("parameters.a=1 central.multiplicity=1e4*a");
    assert!(derived.free("central.multiplicity").unwrap_err().to_string().contains("is derived"));
    assert!(!derived.set("equilibrium.statistics", 1).unwrap_err().to_string().contains("did you mean"));
}

#[test]
fn a_parameter_wins_over_a_newer_name() {
    let named = config(
        "parameters.thermal=2 parameters.eta=3 parameters.baryon=0.1 central.longitudinal_shape=thermal*eta*baryon",
    );
    let model = named.model().unwrap();
    assert_within(model.processes()[0].transport.longitudinal_diffusivity, 0.59 * 0.6, 1e-12, "D_L");
    assert_eq!(model.processes()[0].equilibrium, config("").model().unwrap().processes()[0].equilibrium);
}

#[test]
fn a_fit_gives_derived_numbers_their_errors_and_a_prediction_evaluates_them() {
    let common = format!("{FEW_BINS} fit.engine=grid");
    let plain =
        commands::fit(&config(&format!("{common} fit.free=central.multiplicity")), &Options::default()).unwrap();
    let formulas =
        "parameters.n=30 central.multiplicity=n*y_beam^3 fragmentation.flow_rapidity=1.02+0*mass fit.free=parameters.n";
    let fit = commands::fit(&config(&format!("{common} {formulas}")), &Options::default()).unwrap();
    let report: serde_json::Value = serde_json::from_slice(&fit.file("fit.json").unwrap()).unwrap();
    let (derived, free) = (&report["derived"]["central.multiplicity"], &plain.parameters()[0]);
    assert_within(derived["value"].as_f64().unwrap(), free.value, 0.05 * free.error.unwrap(), "the value");
    assert_within(derived["error"].as_f64().unwrap(), free.error.unwrap(), 1e-3 * free.error.unwrap(), "the error");
    assert_eq!(report["derived"]["fragmentation.flow_rapidity.kaon"], serde_json::json!({"value": 1.02, "error": 0.0}));

    // The formula is the paper's rule, so it must act once, and not on top of the scaling.
    let [scaled, evaluated] =
        [plain, fit].map(|fit| commands::predict(fit.config(), 5020, Vec::new(), &Options::default()).unwrap());
    let middle = |outcome: &commands::Outcome| outcome.spectra().unwrap().dndeta[44].1.clone();
    assert_within(middle(&evaluated).value, middle(&scaled).value, 0.1 * middle(&scaled).band.unwrap(), "dN/dη");
    assert_within(middle(&evaluated).band.unwrap() / middle(&scaled).band.unwrap(), 1.0, 1e-2, "its band");
}

#[test]
fn a_fit_may_fill_an_empty_source_and_break_a_symmetry() {
    let law = "parameters.lean=0 central.equilibrium=thermal*exp(lean*y) fit.engine=grid";
    let truth = solve(&config(&format!("{PIONS} {FEW_BINS} {law} parameters.lean=0.2 binning.eta=-6:6:12"))).unwrap();
    let rows: Vec<String> = truth
        .dndeta
        .iter()
        .map(|(bin, own)| format!("{},{},{},1", bin.rapidity.low, bin.rapidity.high, own.value))
        .collect();
    let start = config(&format!(
        "{PIONS} {FEW_BINS} {law} fragmentation.multiplicity=0 fit.free=parameters.lean,fragmentation.multiplicity"
    ));
    let start = crate::with_rows(start, &format!("eta_low,eta_high,value,total\n{}", rows.join("\n")));
    let fit = commands::fit(&start, &Options::default()).unwrap();
    for (parameter, expected) in fit.parameters().iter().zip([0.2, 440.0]) {
        assert_within(parameter.value, expected, 0.1 * parameter.error.unwrap(), &parameter.key);
    }
}

#[test]
fn names_that_differ_only_in_case_are_not_taken_for_two() {
    let text = "[parameters]\nA = 2.0\n[central]\nlongitudinal_shape = \"A*(1 + a*y^2)\"";
    let mut config = Config::from_toml(text, Path::new("")).unwrap();
    assert!(config.warnings().iter().any(|warning| warning.text.contains("`A` and `a` are one parameter")));
    config.set("parameters.a", 0.1).unwrap();
    assert!(solve(&config).unwrap_err().to_string().contains("differ in more than case"));
    config.set("central.longitudinal_shape", "A").unwrap();
    assert!(config.model().is_ok());
}

#[test]
fn a_doubtful_comma_and_a_lopsided_shape_draw_a_warning() {
    let warnings = |key: &str, formula: &str| {
        let mut config = config("");
        config.set(key, formula).unwrap();
        config.warnings().iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
    };
    assert!(warnings("central.longitudinal_shape", "max(0,2,1-0,1*y^2)").contains("the comma at character 6"));
    assert!(warnings("central.longitudinal_shape", "1+0.8*tanh(y)").contains("is not even in y"));
    assert!(warnings("central.correlation", "0.5*tanh(h)*tanh(y)^2").contains("is not odd in y"));
    assert_eq!(warnings("central.longitudinal_shape", "max(0, 2, 1 - abs(y)) + max(0,2*y^2)"), "");
}

#[test]
fn a_range_is_not_a_time_of_day() {
    let config = config("events.pt=10:20 trajectories.end_pt=12:16 binning.pt=10:20:10");
    assert_eq!(config.get("events.pt").unwrap(), "[10.0, 20.0]");
    assert_eq!(config.get("trajectories.end_pt").unwrap(), "[12.0, 16.0]");
    assert_eq!(config.bins().unwrap()[1][0].pt.unwrap().high, 11.0);
}
