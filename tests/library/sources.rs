//! Own sources and equilibria, signs, neutral species and participants.

use rdm_mc::commands::{self, Column, Options};
use rdm_mc::{Config, Spectra, simulate, solve};

use crate::{
    FEW_BINS, PIONS, SIGMAS, assert_within, config, configured, reference_path, reference_rows, stated_bias, with_rows,
};

/// The reference's configuration with its bins as data, and the values that it expects.
fn reference(name: &str) -> (Config, Vec<f64>) {
    on_reference_bins(name, Config::load(reference_path(name).with_extension("toml")).unwrap())
}

pub fn on_reference_bins(name: &str, mut config: Config) -> (Config, Vec<f64>) {
    let (mut sets, mut values) = (Vec::new(), Vec::new());
    for (axis, first) in [("eta", 2), ("y", 4)] {
        let rows: Vec<_> = reference_rows(name).into_iter().filter(|row| !row[first].is_empty()).collect();
        let lines: Vec<String> =
            rows.iter().map(|row| [0, 1, first, first + 1, 6, 7].map(|cell| &*row[cell]).join(",")).collect();
        let table = format!("species,sign,{axis}_low,{axis}_high,pt_low,pt_high\n{}", lines.join("\n"));
        sets.push(format!("{{name={axis:?},rows={table:?}}}"));
        values.extend(rows.iter().map(|row| row[8].parse::<f64>().unwrap()));
    }
    for (key, value) in
        [("data", &*format!("[{}]", sets.join(","))), ("binning.joint_eta", "0:2:1"), ("binning.pt", "0,1,2")]
    {
        config.set(key, value).unwrap();
    }
    (config, values)
}

pub fn rows(spectra: Spectra) -> Vec<(rdm_mc::Bin, rdm_mc::Estimate)> {
    spectra.comparisons.into_iter().flat_map(|comparison| comparison.model).collect()
}

const REFERENCES: [&str; 3] = ["stopping200", "own_equilibrium", "own_equilibrium_finite"];

#[test]
fn the_grid_matches_the_references() {
    for name in REFERENCES {
        let (config, values) = reference(name);
        for ((bin, estimate), expected) in rows(solve(&config).unwrap()).into_iter().zip(values) {
            assert_within(estimate.value, expected, 2e-3 * expected.abs(), format!("{name}, {bin}"));
        }
    }
}

#[test]
#[ignore = "a long statistical study"]
fn the_particles_match_the_references() {
    for name in REFERENCES {
        let (mut config, values) = reference(name);
        config.set("run.particles", 2e5).unwrap();
        let bias = stated_bias(&config);
        for ((bin, estimate), expected) in rows(simulate(&config).unwrap()).into_iter().zip(values) {
            assert_within(
                estimate.value,
                expected,
                SIGMAS * estimate.error + bias * expected.abs(),
                format!("{name}, {bin}"),
            );
        }
    }
}

fn dndeta(settings: &str) -> Vec<f64> {
    solve(&config(&format!("{FEW_BINS} data=[] {settings}"))).unwrap().dndeta.iter().map(|row| row.1.value).collect()
}

#[track_caller]
fn assert_same(found: &[f64], expected: &[f64], tolerance: f64) {
    let peak = expected.iter().copied().fold(0.0, f64::max);
    found.iter().zip(expected).for_each(|(&a, &b)| assert_within(a, b, tolerance * b.max(0.01 * peak), "a bin"));
}

#[test]
fn own_sources_can_stand_for_the_built_in_ones_and_add() {
    let collision = "collision.target_mass_number=16 equilibrium.centre=0.4 collision.rapidity_shift=-0.2";
    let gluons = r#"{name="a",multiplicity=15860,initial="cgc_gg",longitudinal_diffusivity=0.59}"#;
    let quarks =
        r#"{name="b",multiplicity=440,initial="cgc_qg",longitudinal_diffusivity=0.769,flow_rapidity=1.02,mirror=true}"#;
    let plain = dndeta(collision);
    assert_same(&dndeta(&format!("{collision} *.multiplicity=0 source=[{gluons},{quarks}]")), &plain, 1e-12);
    let twice: Vec<f64> = plain.iter().map(|value| 2.0 * value).collect();
    assert_same(&dndeta(&format!("{collision} source=[{gluons},{quarks}]")), &twice, 1e-12);
    // As formulas, the same densities are scanned and surveyed like any other.
    assert_same(&dndeta(&format!("{collision} *.initial=2*cgc *.equilibrium=3*thermal")), &plain, 1e-4);
}

#[test]
fn a_source_and_a_species_may_have_their_own_thermal_keys() {
    let hot = dndeta("fragmentation.multiplicity=0 equilibrium.temperature=0.2");
    assert_same(&dndeta("fragmentation.multiplicity=0 central.temperature=0.2"), &hot, 1e-12);
    let parts = |settings: &str| solve(&config(&format!("{FEW_BINS} {settings}"))).unwrap().pt_eta[0].1.parts.clone();
    let (mixed, cold, hot) =
        (parts("equilibrium.temperature=0.1+0.1*baryon"), parts(""), parts("equilibrium.temperature=0.2"));
    assert_eq!([mixed[0], mixed[1], mixed[2]], [cold[0], cold[1], hot[2]]);
}

#[test]
fn signs_share_out_ordinary_and_net_sources() {
    let species =
        r#"species=[{name="xi",mass=1.32,fraction=1,pdg=3312},{name="lambda",mass=1.12,fraction=0.5,pdg=3122}]"#;
    let source = r#"source=[{name="net",multiplicity=10,initial="pt*exp(-mt-y^2)",net=true}]"#;
    let config = config(&format!(
        "{FEW_BINS} {species} {source} central.multiplicity=100 fragmentation.multiplicity=0 run.particles=1e4"
    ));
    // Without a species the charge decides, and the Ξ⁻ is negative.
    let expected =
        [("xi", [110.0, 60.0, 50.0, 10.0]), ("lambda", [55.0, 30.0, 25.0, 5.0]), ("", [110.0, 50.0, 60.0, -10.0])];
    let lines = expected
        .map(|(name, _)| ["sum", "particle", "antiparticle", "net"].map(|sign| format!("{name},{sign},-50,50")));
    let config = with_rows(config, &format!("species,sign,y_low,y_high\n{}", lines.concat().join("\n")));
    for engine in [solve, simulate] {
        let spectra = engine(&config).unwrap();
        let totals = spectra.totals.clone().unwrap();
        assert_within(totals.all.hadrons, 165.0, 0.01, "all hadrons");
        assert_within(totals.charged.hadrons, 110.0, 0.01, "the charged ones");
        for ((bin, estimate), hadrons) in rows(spectra).into_iter().zip(expected.map(|own| own.1).concat()) {
            assert_within(100.0 * estimate.value, hadrons, 0.01, bin);
        }
    }
}

#[test]
fn neutral_hadrons_are_not_charged_ones() {
    let neutral = config(&format!(r#"{FEW_BINS} species=[{{name="pi0",mass=0.135,fraction=1,pdg=111}}]"#));
    assert!(solve(&neutral).unwrap().dndeta.iter().all(|(_, estimate)| estimate.value == 0.0));
    assert!(neutral.warnings().iter().any(|warning| warning.text.contains("charged species' fractions add up to 0")));
    let signed = with_rows(neutral, "species,sign,y_low,y_high\npi0,particle,0,1");
    assert!(solve(&signed).unwrap_err().to_string().contains("its own antiparticle"));
    let with_lambda = format!(r#"{},{{name="lambda",mass=1.116,fraction=0.3,pdg=3122}}]"#, PIONS.trim_end_matches(']'));
    assert_eq!(dndeta(&with_lambda), dndeta(PIONS));
}

#[test]
fn the_energy_is_held_against_the_participants() {
    let spectra = solve(&config(&format!("{FEW_BINS} central.flow_rapidity=5 collision.participants=104"))).unwrap();
    let sums = spectra.totals.unwrap().all;
    let share = sums.energy_fraction.unwrap();
    assert!((0.25..1.0).contains(&share));
    assert_within(sums.participant_energy_fraction.unwrap(), 4.0 * share, 1e-12, "a quarter of the nucleons");
    assert!(spectra.warnings.iter().any(|warning| warning.contains("of the participants' energy")));
    let shares = |settings: &str| config(settings).model().map(|model| model.participants_by_nucleus());
    assert_eq!(
        shares("collision.mass_number=1 collision.target_mass_number=208 collision.participants=13"),
        Ok([1.0, 12.0])
    );
    assert!(shares("collision.participants=417").unwrap_err().to_string().contains("416 nucleons"));
}

#[test]
#[ignore = "a long statistical study"]
fn stopping_fits_brahms_passes_validation_and_has_no_antiprotons() {
    let options = Options::default();
    let start = configured("stopping200", &format!("{FEW_BINS} source.stopped.longitudinal_diffusivity=4"));
    let fit = commands::fit(&start, &options).unwrap();
    // The known values are rounded to 0.05. A fit stops within 0.04 errors of the minimum, which is another 0.05 in
    // D_L, and over that distance the error itself changes by 0.03.
    assert_within(fit.parameters()[0].value, 7.0, 0.05 + 0.05, "D_L");
    assert_within(fit.parameters()[0].error.unwrap(), 1.2, 0.05 + 0.03, "its error");
    assert_within(fit.spectra().unwrap().chi2(), 9.5, 0.05, "χ²");

    let config = configured("stopping200", &format!("{FEW_BINS} run.particles=1e5"));
    let verdict = commands::validate(&config, None, &options).unwrap();
    assert_eq!((verdict.failure(), verdict.warnings()), (None, &[][..]));
    let columns =
        commands::events(&configured("stopping200", "events.count=20"), &options).unwrap().table("events.csv").unwrap();
    let Some((_, Column::Integers(codes))) = columns.iter().find(|(name, _)| name == "pdg") else { panic!("no codes") };
    assert!(codes.len() > 2000 && codes.iter().all(|&code| code == 2212));
}

#[test]
fn a_wrong_source_is_refused() {
    let entry = |name: &str, more: &str| format!(r#"{{name="{name}",multiplicity=1,initial="pt*exp(-mt-y^2)"{more}}}"#);
    let many: Vec<String> = (0..15).map(|index| entry(&format!("s{index}"), ",mirror=true")).collect();
    let cases = [
        (r#"{name="a",multiplicity=1}"#.to_owned(), "source.a has no initial"),
        (entry("gg", ""), "cannot be a name"),
        (entry("a_mirror", ""), "cannot be a name"),
        ([entry("a", ""), entry("A", "")].join(","), "listed twice"),
        (entry("a", ",mirrored=true"), "did you mean `mirror`"),
        (entry("a", ",species={protn=1}"), "did you mean `proton`"),
        (many.join(","), "33 sources"),
    ];
    for (entries, expected) in cases {
        let mut config = config("");
        let message =
            config.set("source", format!("[{entries}]")).and_then(|()| config.model()).unwrap_err().to_string();
        assert!(message.contains(expected), "{entries}: {message}");
    }
}
