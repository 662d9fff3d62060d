//! χ² with correlated errors, against the formulas written out.

use nalgebra::{DMatrix, DVector};
use rdm_mc::commands::{Chi2, Options};
use rdm_mc::{Config, solve};

use crate::fit::{QUICK, amended, fit};
use crate::{FEW_BINS, assert_within, config, with_rows};

const ROWS: &str = "eta_low,eta_high,pt_low,pt_high,species,value,stat,sys
0,1,,,,1700,20,60
1,3,,,,1650,30,70
0,1,0.2,0.4,,1900,25,90
1,2,0.4,1,,1100,20,40
0,1,0.4,1,kaon,160,5,15";
const VALUES: [f64; 5] = [1700.0, 1650.0, 1900.0, 1100.0, 160.0];
const STAT: [f64; 5] = [20.0, 30.0, 25.0, 20.0, 5.0];
const SYS: [f64; 5] = [60.0, 70.0, 90.0, 40.0, 15.0];

fn measured(settings: &[(&str, &str)]) -> Config {
    amended(with_rows(config(&format!("{QUICK} {FEW_BINS} fit.threshold=0")), ROWS), settings)
}

/// χ² and the sum of the squared pulls, against rᵀ C⁻¹ r for C as a function of the model.
fn assert_chi2(config: &Config, covariance: impl Fn(&[f64], usize, usize) -> f64) {
    let comparison = solve(config).unwrap().comparisons.remove(0);
    let model: Vec<f64> = comparison.model.iter().map(|(_, estimate)| estimate.value).collect();
    let r = DVector::from_fn(5, |i, _| VALUES[i] - model[i]);
    let expected = r.dot(&(DMatrix::from_fn(5, 5, |i, j| covariance(&model, i, j)).try_inverse().unwrap() * &r));
    assert_within(comparison.chi2, expected, 1e-9 * expected, "χ²");
    assert_within(
        comparison.pulls.iter().flatten().map(|pull| pull * pull).sum(),
        expected,
        1e-9 * expected,
        "the pulls",
    );
}

#[test]
fn a_correlation_length_gives_the_stated_covariance() {
    let distance = |i: usize, j: usize| match (i.min(j), i.max(j)) {
        _ if i == j => 0.0,
        (0, 1) => 1.5,
        (2, 3) => (0.7_f64 / 0.3).ln().hypot(1.0),
        _ => f64::INFINITY,
    };
    for (length, normalisation) in [(2.0, 0.0), (f64::INFINITY, 0.0), (0.5, 0.05)] {
        let (ell, error) = (length.to_string(), normalisation.to_string());
        let config = measured(&[("data.data.correlation_length", &ell), ("data.data.normalisation_error", &error)]);
        assert_chi2(&config, |model, i, j| {
            let s = |i: usize| SYS[i] * model[i] / VALUES[i];
            let decay = if length.is_finite() { (-distance(i, j) / length).exp() } else { 1.0 };
            let common = normalisation * normalisation * model[i] * model[j];
            s(i) * s(j) * decay + common + if i == j { STAT[i] * STAT[i] } else { 0.0 }
        });
    }
}

fn entry(i: usize, j: usize) -> f64 {
    SYS[i] * SYS[j] * 0.5_f64.powi(i.abs_diff(j) as i32) + if i == j { STAT[i] * STAT[i] } else { 0.0 }
}

#[test]
fn a_matrix_is_read_as_programs_write_it_and_is_saved_with_the_configuration() {
    let rows = |join: &str, label: &dyn Fn(usize) -> String| {
        let row = |i| label(i) + &(0..5).map(|j| format!("{:.3}", entry(i, j))).collect::<Vec<_>>().join(join);
        (0..5).map(row).collect::<Vec<_>>().join("\n")
    };
    let (bare, folder) = (|_| String::new(), tempfile::tempdir().unwrap());
    let texts = [
        rows(",", &bare),
        format!("# numpy\n{}", rows(" ", &bare)),
        format!("0,1,2,3,4\n{}", rows(",", &bare)),
        format!(",0,1,2,3,4\n{}", rows(",", &|i| format!("{i},"))),
        format!(
            "Covariance\nbin;a;b;c;d;e\n{}",
            rows(";", &|i| format!("bin {i};")).replace('.', ",").replace(",000", ",0")
        ),
    ];
    let configs = texts.map(|text| {
        std::fs::write(folder.path().join("c.csv"), text).unwrap();
        measured(&[("data.data.covariance", folder.path().join("c.csv").to_str().unwrap())])
    });
    assert!(configs.iter().all(|config| config.to_toml() == configs[0].to_toml()));
    drop(folder);
    let saved = Config::from_toml(&configs[0].to_toml(), "".as_ref()).unwrap();
    assert_chi2(&saved, |_, i, j| entry(i, j));

    // The threshold leaves out the last row, and with it the last column.
    let comparison = solve(&amended(saved, &[("fit.threshold", "0.5")])).unwrap().comparisons.remove(0);
    let r = DVector::from_fn(4, |i, _| VALUES[i] - comparison.model[i].1.value);
    let expected = r.dot(&(DMatrix::from_fn(4, 4, entry).try_inverse().unwrap() * &r));
    assert_within(comparison.chi2, expected, 1e-9 * expected, "χ²");
}

#[test]
fn a_covariance_that_cannot_be_one_is_refused_by_name() {
    let pair = with_rows(config(""), "eta_low,eta_high,value,total\n0,1,1600,2\n1,2,1700,2");
    let cases = [
        ("covariance", "[[4,0,0],[0,4,0],[0,0,4]]", "3 by 3, for 2 measured rows"),
        ("covariance", "[[4,0]]", "1 by 2"),
        ("covariance", "[[4,5],[5,4]]", "not positive definite from row 2"),
        ("covariance", "[[4,0],[0,-4]]", "not positive definite"),
        ("covariance", "[[4,1],[0,4]]", "not symmetric"),
        ("covariance", "[[4,nan],[nan,4]]", "finite numbers"),
        ("correlation_length", "inf", "no statistical error"),
        ("correlation_length", "-1", "from 0 on"),
    ];
    for (field, value, expected) in cases {
        let message = pair.clone().set(&format!("data.data.{field}"), value).unwrap_err().to_string();
        assert!(message.contains(expected) && message.contains("data.data"), "{message}");
    }
    let small = amended(pair, &[("data.data.covariance", "[[1,0],[0,1]]")]);
    assert!(small.warnings().iter().any(|warning| warning.text.contains("the covariance gives row 1")));
    assert!(small.clone().set("data.data.correlation_length", 1).unwrap_err().to_string().contains("both"));
    let many: Vec<String> = (0..1001).map(|i| format!("{},1600,2", f64::from(i) / 200.0)).collect();
    let mut many = with_rows(config(""), &format!("eta,value,total\n{}", many.join("\n")));
    assert!(many.set("data.data.correlation_length", 1).unwrap_err().to_string().contains("limited to 1000 rows"));
}

#[test]
fn a_fit_ends_where_its_renewed_errors_stand_still() {
    let free = "central.multiplicity,equilibrium.surface_velocity";
    let fit = fit(&measured(&[
        ("data.data.correlation_length", "inf"),
        ("fit.free", free),
        ("central.multiplicity", "9000"),
    ]));
    assert_eq!(fit.failure, None);
    assert_within(solve(&fit.configs[0]).unwrap().chi2(), fit.chi2, 0.02, "χ² of `solve`");
    let cost = Chi2::new(&fit.configs[0], &Options::default()).unwrap();
    for (index, side) in [(0, -0.2), (0, 0.2), (1, -0.2), (1, 0.2)] {
        let mut point = cost.start().to_vec();
        let error = fit.parameters[index].error.unwrap();
        point.iter_mut().zip(&fit.covariance[index]).for_each(|(value, entry)| *value += side * entry / error);
        let chi2: f64 = cost.residuals(&point, &Options::default()).unwrap().iter().map(|r| r * r).sum();
        assert_within(chi2 - fit.chi2, 0.04, 0.025, "the rise of Chi2");
    }
}

#[test]
fn repeated_measurements_draw_a_warning() {
    let twice = config(r#"data=["alice_pbpb2760_dndeta","alice_pbpb2760_dndeta"]"#).warnings();
    assert!(
        twice.len() == 1 && twice[0].text.contains("alice_pbpb2760_dndeta-2 repeats 42 rows of alice_pbpb2760_dndeta")
    );
    let rows = with_rows(config(""), &format!("{ROWS}\n0,1,,,,1700,20,60\n1,3,,,,1651,30,70")).warnings();
    assert!(rows.iter().any(|warning| warning.text.contains("repeats 1 row of its own")), "{rows:?}");
}
