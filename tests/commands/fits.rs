//! What `fit` and `predict` print and write: joint fits, shifts, bands.

use crate::{Desk, SMALL, number};

fn desk() -> Desk {
    let desk = Desk::new();
    for (name, energy) in [("low", 2760), ("high", 5020)] {
        let text = format!(
            "preset = 'pbpb{energy}'\ndata = ['alice_pbpb{energy}_dndeta']\n\
             species = [{{name = 'pion', mass = 0.13957, fraction = 1}}]\ngrid.resolution = 0.25\n\
             [fit]\nengine = 'grid'\nfree = ['central.multiplicity', 'fragmentation.multiplicity']"
        );
        desk.write(&format!("{name}.toml"), &text);
    }
    desk
}

#[test]
fn a_joint_fit_has_an_ordinary_result_for_each_part() {
    let desk = desk();
    desk.run(&format!(
        "fit low.toml high.toml --share fragmentation.flow_rapidity --fix high/fragmentation.multiplicity {SMALL} \
         --set high/fragmentation.multiplicity=600 --set data.alice_pbpb2760_dndeta.correlation_length=1 \
         --profile fragmentation.flow_rapidity --out j"
    ));
    let (whole, parts) =
        (desk.json("j/fit.json"), ["low", "high"].map(|name| desk.json(&format!("j/{name}/fit.json"))));
    let keys = [
        "low/central.multiplicity",
        "low/fragmentation.multiplicity",
        "fragmentation.flow_rapidity",
        "high/central.multiplicity",
    ];
    assert_eq!(whole["keys"], serde_json::json!(keys));
    assert_eq!(whole["ndf"], 42 + 34 - 4);
    assert_eq!(whole["chi2"].as_f64().unwrap(), parts.iter().map(|part| part["chi2"].as_f64().unwrap()).sum::<f64>());
    assert_eq!(parts[1]["parameters"]["central.multiplicity"], whole["parameters"]["high/central.multiplicity"]);
    assert!(whole["profiles"]["fragmentation.flow_rapidity"]["low"].is_f64());
    assert!(
        ["j/figures/profiles.png", "j/figures/parts_dndeta.pdf", "j/high/figures/dndeta.png"]
            .iter()
            .all(|path| desk.path(path).exists())
    );

    desk.run("solve j/low --out again --no-figures");
    assert_eq!(desk.json("again/summary.json")["chi2"], parts[0]["chi2"]);
    desk.run("predict j/high --sqrt-s-nn 5360 --out next --no-figures");
    assert!(desk.rows("next/dndeta.csv").iter().all(|row| number(row, "band") > 0.0));
    desk.refuses("predict j --sqrt-s-nn 5360", "one of its parts");

    let (_, warnings) = desk.exits(0, &format!("fit low.toml low.toml {SMALL} --out j --force --no-figures"));
    assert!(warnings.contains("low-2/alice_pbpb2760_dndeta repeats 42 rows"), "{warnings}");
    assert!(desk.path("j/low-2/config.toml").exists() && !desk.path("j/high").exists());
}

#[test]
fn options_that_make_no_joint_fit_are_refused() {
    let desk = desk();
    let cases = [
        ("--data alice_pbpb5020_pt", "[[data]]"),
        ("--set hihg/run.seed=2", "did you mean `high`"),
        ("--share T", "did you mean `equilibrium.temperature`"),
        ("--share low/equilibrium.temperature", "shared with nothing"),
        ("--share central.multiplicity --fix low/central.multiplicity", "both fixed and free"),
        (
            "--share central.multiplicity --free low/central.multiplicity=1:2 --free high/central.multiplicity=3:4",
            "share no range",
        ),
        ("--tie low/central.multiplicity=high/central.multiplicity", "--share"),
        ("--set high/data=[]", "high: it has no measured points"),
    ];
    for (options, message) in cases {
        desk.refuses(&format!("fit low.toml high.toml {options}"), message);
    }
    desk.refuses("fit low.toml --share central.multiplicity", "shared with nothing");
    assert!(!desk.path("results").exists());
}

#[test]
fn a_normalisation_is_shown_and_the_new_pulls_agree_with_chi2() {
    let desk = desk();
    let errors = "--set data.alice_pbpb5020_dndeta.normalisation_error=0.1 --set data.alice_pbpb5020_dndeta.correlation_length=2";
    let report = desk.run(&format!("solve high.toml {SMALL} {errors} --out s"));
    let set = &desk.json("s/summary.json")["data_sets"][0];
    let shift = format!("{:+.1} %", 100.0 * set["normalisation_shift"].as_f64().unwrap());
    assert!(report.contains(&shift) && desk.text("s/figures/dndeta.svg").contains(&shift[1..]), "{report}");
    let rows = desk.rows("s/compare/alice_pbpb5020_dndeta.csv");
    let sum: f64 = rows.iter().map(|row| number(row, "decorrelated_pull").powi(2)).sum();
    assert!((sum / set["chi2"].as_f64().unwrap() - 1.0).abs() < 1e-8);
    let plain = (number(&rows[0], "value") - number(&rows[0], "model")) / number(&rows[0], "error");
    assert!((number(&rows[0], "pull") - plain).abs() < 1e-6);
    desk.run(&format!("solve high.toml {SMALL} --data alice_pbpb5020_pt --no-figures --out tail"));
    let unused = desk.rows("tail/compare/alice_pbpb5020_pt.csv").pop().unwrap();
    assert_eq!([number(&unused, "used"), number(&unused, "decorrelated_pull")], [0.0; 2]);
}

#[test]
fn a_misfit_is_said_either_way() {
    let desk = desk();
    for (error, expected) in [("0.1%", "far above 1"), ("50%", "far below 1")] {
        let rows: Vec<String> =
            (0..12).map(|i| format!("{},{},{error}", f64::from(i) / 4.0, 1900 + 30 * (i % 2))).collect();
        desk.write("d.csv", &format!("eta,value,total\n{}", rows.join("\n")));
        let (_, warnings) = desk.exits(0, &format!("fit high.toml {SMALL} --data d.csv --no-figures --out f --force"));
        assert!(warnings.contains(expected) && desk.text("f/summary.json").contains(expected), "{warnings}");
    }
}

#[test]
fn a_prediction_leads_with_its_band_and_exports_it() {
    let desk = desk();
    desk.run(&format!("fit high.toml {SMALL} --set binning.eta=0,0.25 --no-figures --out f"));
    let data = "--data alice_pbpb5020_pt --set data.alice_pbpb5020_pt.correlation_length=1";
    let report = desk.run(&format!("predict f --sqrt-s-nn 5360 {data} --no-figures --out p"));
    assert!(
        report.contains("± 12 from the fit") && desk.text("p/config.toml").contains("correlation_length = 1.0"),
        "{report}"
    );
    let row = &desk.rows("p/dndeta.csv")[0];
    for file in ["p/spectra.yoda --table 1", "p/hepdata/dndeta.yaml"] {
        desk.write("back.csv", &desk.run(&format!("import {file}")));
        let total = number(row, "band").hypot(number(row, "model_error"));
        assert!((number(&desk.rows("back.csv")[0], "total") / total - 1.0).abs() < 1e-6, "{file}");
    }
}

#[test]
#[ignore = "long fits"]
fn the_manuals_joint_fit_describes_the_eight_classes_of_p_pb() {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/results.md")).unwrap();
    let command = manual.split_once("rdm-mc fit configs/ppb5020/").unwrap().1.split_once("```").unwrap().0;
    let (desk, program) = (Desk::new(), env!("CARGO_BIN_EXE_rdm-mc"));
    let line = format!("'{program}' fit '{}'/configs/ppb5020/{command}", env!("CARGO_MANIFEST_DIR"));
    assert!(
        std::process::Command::new("sh")
            .args(["-c", &line])
            .current_dir(desk.path(""))
            .output()
            .unwrap()
            .status
            .success()
    );
    let report = desk.json("ppb/fit.json");
    assert!(report["points"] == 432 && report["chi2"].as_f64().unwrap() <= 56.0, "{}", report["chi2"]);
}
