//! What a formula means, and when it is refused.

use rdm_mc::{simulate, solve};

use crate::{FEW_BINS, PIONS, assert_within, config};

#[test]
fn formulas_mean_what_they_do_in_print() {
    let (mass, h, y) = (0.5_f64, 1.25_f64, 3.0_f64);
    let mt = mass * h.cosh();
    let cases = [
        ("-y^2", -9.0),
        ("2^y^2", 512.0),
        ("mt^-alpha*2", 2.0 * mt.powf(-0.7)),
        ("MT ** -Alpha", mt.powf(-0.7)),
        (" 1 - y - 2*-y / 4 /2 + +.5e1", 3.75),
        ("pt + energy/mass", mass * h.sinh() + h.cosh() * y.cosh()),
        ("min(y, 7, h) + max (1.,abs(-y))", 4.25),
        ("exp(ln(sqrt(y))) * (cosh(h)^2 - sinh(h)^2) + tanh(0) + cos(pi)", 3.0_f64.sqrt() - 1.0),
        ("pow(2, 2) + sinh(eta)", 4.0 + y.sinh() / h.tanh()),
        ("2 * soft^2", 2.0 * (1.0 + 1.0 / mt).powi(2)),
        ("exp(-2e4 * y) / exp(-2e4 * y - 1)", 1.0_f64.exp()),
        ("pion + 2 * baryon + 4 * strangeness + participants", 417.0),
        ("sqrt_s / cosh(y_beam) + central.multiplicity", 2.0 * 0.939 + 15860.0),
        ("qs2(0.01) + valence(1.5)", 208.0_f64.cbrt() * 0.2025 * 0.01_f64.powf(-0.2)),
    ];
    for (text, expected) in cases {
        let mut config =
            config(&format!("{PIONS} species.pion.mass={mass} parameters.alpha=0.7 parameters.soft=1+1/mt"));
        config.set("central.correlation", text).unwrap();
        assert_within(config.model().unwrap().processes()[0].shapes.0[2].at(h, y), expected, 1e-11, text);
    }
}

fn refusal(key: &str, text: &str) -> [String; 2] {
    let mut config = config(&format!("{PIONS} {FEW_BINS} D_T=1 parameters.alpha=1"));
    let set = config.set(key, text);
    [simulate, solve].map(|engine| set.clone().and_then(|()| engine(&config)).unwrap_err().to_string())
}

#[test]
fn a_wrong_formula_is_refused_with_its_place_or_its_point() {
    let (deep, long) = (format!("{}y{}", "(".repeat(33), ")".repeat(33)), "-".repeat(1001));
    let (signs, powers) = (format!("{}y", "-".repeat(998)), format!("{}y", "1e-1**-".repeat(100)));
    let cases = [
        ("longitudinal_shape", "mt^-alhpa", "character 5 (`mt^-▸alhpa`): unknown name `alhpa`; did you mean `alpha`?"),
        ("longitudinal_shape", "1 + tahn(y)", "unknown function `tahn`; did you mean `tanh`?"),
        ("longitudinal_shape", "2 y", "character 3 (`2 ▸y`): `y` cannot stand here"),
        ("longitudinal_shape", "exp(-y", "character 7 (`exp(-y▸`): the formula ends too early"),
        ("longitudinal_shape", "1 + (y * )", "character 10"),
        ("longitudinal_shape", "y·α", "character 2"),
        ("longitudinal_shape", "exp(0,5*y)", "`exp` takes one argument"),
        ("longitudinal_shape", "", "ends too early"),
        ("longitudinal_shape", &deep, "limit of 32"),
        ("longitudinal_shape", &signs, "signs and powers"),
        ("longitudinal_shape", &powers, "signs and powers"),
        ("longitudinal_shape", "1 + delta", "laws do not depend on time"),
        ("longitudinal_shape", "pow(0,5,2)", "not a comma"),
        ("longitudinal_shape", "thermal", "only a start or an equilibrium"),
        ("longitudinal_shape", &long, "limit of 1000"),
        ("longitudinal_shape", "-1", "central.longitudinal_shape is -1.0000 at h = 0.000, y = 0.000"),
        ("longitudinal_shape", "1 - y/5", "y = 5.008"),
        ("longitudinal_shape", "(y - 2.1)^2 + (h - 1.1)^2 - 1e-4", "cannot be negative"),
        ("longitudinal_shape", "max(1, sqrt(3 - y))", "is NaN"),
        ("longitudinal_shape", "1/(y - 2.1)^2", "y = 2.100"),
        ("transverse_shape", "1/pt", "central.transverse_shape is inf at h = 0.000"),
        ("correlation", "0.5", "`0.5*tanh(h)*tanh(y)`"),
        ("correlation", "0.5*tanh(y)", "must vanish at h = 0"),
        ("correlation", "0.5*tanh(h)", "must vanish at h = 0 and at y = 0"),
        ("correlation", "0.2*y*tanh(h)", "from -1 to 1"),
    ];
    for (name, text, expected) in cases {
        for message in refusal(&format!("central.{name}"), text) {
            assert!(message.contains(expected) && message.contains(name), "{text}: {message}");
        }
    }
    assert!(refusal("parameters.mt", "1")[0].contains("choose another name"));
    assert!(refusal("parameters.a-b", "1")[0].contains("cannot be a name"));
}

#[test]
fn a_formula_may_fail_where_no_particle_goes() {
    let settings = format!("{PIONS} {FEW_BINS} *.longitudinal_shape=sqrt(1-y/14)*tanh(y)/y run.particles=1e4");
    assert!(simulate(&config(&settings)).unwrap().warnings.is_empty());
}

#[test]
fn what_is_too_hard_or_has_no_effect_draws_a_warning() {
    let cases = [
        ("central.longitudinal_shape=1.5+tanh((y-2)/0.002)", "too rough"),
        ("D_T=0.3 central.transverse_shape=1.5+tanh((pt-1)/0.01)", "too rough"),
        ("D_T=0.3 central.correlation=tanh(5*h)*tanh(5*y)", "too near to ±1"),
    ];
    for (settings, expected) in cases {
        let config = config(&format!("{PIONS} {FEW_BINS} {settings} run.particles=1e3 grid.resolution=0.25"));
        for warnings in [simulate, solve].map(|engine| engine(&config).unwrap().warnings) {
            assert!(warnings.iter().any(|warning| warning.contains(expected)), "{settings}: {warnings:?}");
        }
    }
    let idle = config("parameters.alpha=1 parameters.alhpa=2 central.transverse_shape=mt^-alpha").warnings();
    assert!(
        idle.len() == 2 && idle[0].text.contains("uses parameters.alhpa") && idle[1].text.contains("no effect"),
        "{idle:?}"
    );
}

#[test]
fn a_constant_shape_is_a_factor_on_the_diffusivity() {
    let common = format!("{PIONS} {FEW_BINS} species.pion.mass=0.25 run.particles=2e4 grid.resolution=0.25");
    let shaped = config(&format!("{common} D_T=0.5 D_L=0.25 *.transverse_shape=1/sqrt(mass) *.longitudinal_shape=3"));
    for engine in [simulate, solve] {
        assert_eq!(engine(&shaped).unwrap(), engine(&config(&format!("{common} D_T=1 D_L=0.75"))).unwrap());
    }
}
