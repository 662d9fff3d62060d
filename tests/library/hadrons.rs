//! The table of hadrons, the names that bins give them, and the preset with all of them.

use rdm_mc::commands::{self, Options};
use rdm_mc::{Config, simulate, solve};

use crate::sources::{on_reference_bins, rows};
use crate::{FEW_BINS, SIGMAS, assert_within, config, configured, stated_bias, with_rows};

#[test]
fn a_code_gives_the_name_and_the_mass_unless_they_are_given() {
    let own = r#"species=[{pdg=3122,fraction=1},{name="heavy",pdg=-211,mass=0.2,fraction=1}]"#;
    let species = config(own).model().unwrap().species;
    assert_eq!((&*species[0].name, species[0].mass), ("lambda", 1.115_683));
    assert_eq!((&*species[1].name, species[1].mass), ("heavy", 0.2));
    let unknown = config("").set("species", r#"[{name="delta",pdg=2224,fraction=1}]"#);
    assert!(unknown.unwrap_err().to_string().contains("has no mass"));
}

#[test]
fn codes_give_charge_baryon_number_and_strangeness() {
    let cases = [
        (321, [1, 0, 1]),
        (-321, [-1, 0, -1]),
        (311, [0, 0, 1]),
        (310, [0, 0, 0]),
        (333, [0, 0, 0]),
        (431, [1, 0, 1]),
        (531, [0, 0, -1]),
        (3112, [-1, 1, -1]),
        (-3334, [1, -1, 3]),
        (1_010_010_030, [1, 3, -1]),
    ];
    for (pdg, expected) in cases {
        let model = config(&format!(r#"species=[{{name="x",mass=1,pdg={pdg},fraction=1}}]"#)).model().unwrap();
        assert_eq!(model.species[0].conserved(), expected, "{pdg}");
    }
}

#[test]
fn k0s_is_half_of_k0_and_own_names_win() {
    let values = |species: &str, names: &[&str]| -> Vec<f64> {
        let lines: Vec<String> = names.iter().map(|name| format!("{name},-1,1")).collect();
        let table = format!("species,sign,y_low,y_high\n{}", lines.join("\n"));
        let config = with_rows(config(&format!("{FEW_BINS} species=[{species}]")), &table);
        rows(solve(&config).unwrap()).into_iter().map(|row| row.1.value).collect()
    };
    let usual = r#"{pdg=311,fraction=0.2},{name="p",pdg=2212,fraction=1}"#;
    let found = values(usual, &["k0,", "k0s,", "k0l,", "p,", "proton,particle", "net-proton,"]);
    assert!(found[0] > 0.0 && found[3] > 0.0);
    assert_eq!(found[1..], [found[0] / 2.0, found[0] / 2.0, found[3], found[3] / 2.0, 0.0]);

    let own = format!(r#"{usual},{{name="k0s",pdg=310,fraction=0.2}},{{name="net-proton",pdg=2212,fraction=1}}"#);
    let own = values(&own, &["k0s,", "net-proton,", "proton,net"]);
    for (own, expected) in own.into_iter().zip([found[0], found[3], found[3]]) {
        assert_within(own, expected, 1e-9 * expected, "an own species");
    }
}

fn preset_on_reference_bins() -> (Config, Vec<f64>) {
    on_reference_bins("hadrons2760", Config::preset("hadrons2760").unwrap())
}

#[test]
fn the_grid_matches_the_reference_for_all_hadrons() {
    let (config, values) = preset_on_reference_bins();
    for ((bin, estimate), expected) in rows(solve(&config).unwrap()).into_iter().zip(values) {
        assert_within(estimate.value, expected, 2e-3 * expected, bin);
    }
}

#[test]
#[ignore = "a long run"]
fn the_particles_match_the_reference_for_all_hadrons() {
    let (mut config, values) = preset_on_reference_bins();
    config.set("run.particles", 2e5).unwrap();
    // The reference is good to 10⁻³.
    let bias = stated_bias(&config) + 1e-3;
    for ((bin, estimate), expected) in rows(simulate(&config).unwrap()).into_iter().zip(values) {
        assert_within(estimate.value, expected, SIGMAS * estimate.error + bias * expected, bin);
    }
}

#[test]
#[ignore = "a long fit"]
fn the_fit_of_all_hadrons_finds_its_minimum_from_afar() {
    let published = [
        ("parameters.alpha", 0.9945, 0.0024, 1.02),
        ("parameters.baryon_alpha", 0.764, 0.012, 0.98),
        ("parameters.kaon_factor", 0.8359, 0.005, 1.1),
        ("parameters.baryon_factor", 0.463, 0.014, 0.9),
        ("central.transverse_diffusivity", 0.816, 0.014, 1.1),
        ("equilibrium.temperature", 0.0912, 0.0014, 0.9),
        ("equilibrium.surface_velocity", 0.8422, 0.003, 1.02),
        ("equilibrium.flow_exponent", 0.938, 0.017, 1.1),
        ("central.multiplicity", 15800.0, 130.0, 0.9),
        ("fragmentation.multiplicity", 405.0, 57.0, 1.1),
        ("fragmentation.longitudinal_diffusivity", 0.32, 0.03, 0.9),
        ("fragmentation.flow_rapidity", 1.083, 0.07, 1.1),
        ("species.kaon.fraction", 0.1234, 0.0018, 0.9),
        ("species.proton.fraction", 0.0352, 0.0006, 1.1),
        ("species.lambda.fraction", 0.0258, 0.0006, 0.9),
        ("species.xi.fraction", 0.00333, 0.00007, 1.1),
        ("species.omega.fraction", 0.00049, 0.00002, 0.9),
    ];
    let mut config = configured("hadrons2760", FEW_BINS);
    for (key, value, _, factor) in published {
        config.set(key, value * factor).unwrap();
    }
    let fit = commands::fit(&config, &Options::default()).unwrap();
    for (key, value, error, _) in published {
        let found = fit.parameters().iter().find(|parameter| parameter.key == key).unwrap();
        assert_within(found.value, value, error, key);
    }
}
