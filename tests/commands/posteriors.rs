//! Posteriors, and laws across energies and classes.

use std::process::Stdio;
use std::time::Duration;

use crate::{Desk, SMALL, number};

/// One source of pions, whose yield is a power of N_part, and a measurement of that yield.
fn class(participants: u32, hadrons: f64) -> String {
    format!(
        r#"species = [{{ name = "pion", mass = 0.13957, fraction = 1 }}]
        data = [{{ rows = "y_low,y_high,value,total\n-25,25,{},{}" }}]
        collision.participants = {participants}
        parameters = {{ n = 30, a = 1 }}
        central.multiplicity = "n * participants^a"
        fragmentation.multiplicity = 0
        fit = {{ engine = "grid", free = [] }}"#,
        hadrons / 50.0,
        hadrons / 5000.0
    )
}

fn desk_with_classes() -> Desk {
    let desk = Desk::new();
    desk.write("small.toml", &class(10, 200.0));
    desk.write("large.toml", &class(100, 4000.0));
    desk
}

#[test]
fn a_law_in_the_participants_is_fitted_drawn_and_carried_to_another_class() {
    let desk = desk_with_classes();
    let report =
        desk.run(&format!("fit small.toml large.toml {SMALL} --share parameters.n --share parameters.a --out law"));
    assert!(
        report.contains("200.0 ± 2.0") && report.contains("4000 ± 40") && report.matches("χ²/ndf").count() == 1,
        "{report}"
    );
    let rows = desk.rows("law/parameters.csv");
    let power = rows.iter().find(|row| row["part"] == "large" && row["key"] == "parameters.a").unwrap();
    assert!((number(power, "value") - 20.0_f64.log10()).abs() < 1e-3 && rows.len() == 6);
    assert!(desk.text("law/figures/parameters.svg").contains("part"));

    let report = desk.run("predict law/small --participants 400");
    assert!(report.contains("leaves out the error of the scaling law"), "{report}");
    // ln N is linear in ln N_part, and is known to 1 % at 10 and at 100.
    let (beyond, row) = (4.0_f64.log10(), desk.rows("results/001/dndeta.csv").remove(6));
    assert!((number(&row, "band") / number(&row, "model") / (0.01 * beyond.hypot(1.0 + beyond)) - 1.0).abs() < 0.02);
    let hadrons = desk.json("results/001/summary.json")["totals"]["hadrons"].as_f64().unwrap();
    assert!((hadrons / (4000.0 * 20.0_f64.powf(beyond)) - 1.0).abs() < 2e-3);
    let (_, warnings) = desk.exits(0, &format!("predict {SMALL} --participants 50 --engine grid --no-figures"));
    assert!(warnings.contains("no multiplicity depends on the participants"), "{warnings}");
}

#[test]
fn a_parameter_without_a_prior_is_refused() {
    let desk = Desk::new();
    desk.refuses("posterior --free saturation.exponent", "--free saturation.exponent=LOW:HIGH");
    desk.refuses("posterior --free saturation.exponent=0.1:", "has no prior");
    desk.refuses("posterior --set central.multiplicity=3000", "outside the range 5287 to 47580");
    desk.refuses("posterior --prior equilibrium.temperature=9:0.01", "leave nothing of its Gaussian");
    desk.refuses("fit --prior equilibrium.temperature=0.1", "KEY=MEAN:SIGMA");
}

#[test]
fn a_joint_posterior_that_is_killed_resumes_to_the_same_bytes() {
    let desk = desk_with_classes();
    let run = format!(
        "posterior small.toml large.toml {SMALL} --share parameters.n=1:90 --share parameters.a=0.5:2 --effective 300"
    );
    desk.run(&format!("{run} --threads 1 --out whole"));
    assert!(
        desk.path("whole/figures/corner.png").exists() && desk.rows("whole/large/dndeta.csv")[0].contains_key("band")
    );
    let weights: f64 = desk.rows("whole/samples.csv").iter().map(|row| number(row, "weight")).sum();
    assert!((weights - 1.0).abs() < 1e-6);

    let mut child =
        desk.command(&format!("{run} --checkpoint-every 0 --out parts")).stdout(Stdio::null()).spawn().unwrap();
    let has_work = || desk.path("parts/checkpoint.bin").metadata().is_ok_and(|file| file.len() > 30_000);
    while !has_work() {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it could be killed");
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    desk.refuses(&format!("{run} --share parameters.a=0.6:2 --out parts --resume"), "holds another run");
    desk.run("posterior --out parts --resume");
    desk.assert_same_files("whole", "parts");
    assert!(desk.exits(0, &format!("{run} --out parts --resume")).1.contains("is complete"));
}
