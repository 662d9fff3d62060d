//! What each command leaves behind.

use crate::{Desk, SMALL, number};

#[test]
fn the_bare_command_gives_the_spectra_and_their_chi2() {
    let desk = Desk::new();
    let (stdout, stderr) = desk.exits(0, "simulate");
    assert!(stderr.is_empty(), "{stderr}");
    assert!(
        stdout.contains("atlas_pbpb2760_pt_eta") && stdout.contains("148 points") && stdout.contains("001"),
        "{stdout}"
    );
    let summary = desk.json("results/001/summary.json");
    assert!((summary["chi2"].as_f64().unwrap() - 109.0).abs() < 0.2);
    assert_eq!(
        [&summary["points"], &summary["particles"], &summary["seed"], &summary["format_version"]],
        [148, 10_000_000, 1, 3]
    );
    assert_eq!(summary["sources"], serde_json::json!(["gg", "qg", "gq"]));
    assert_eq!(summary["species"], serde_json::json!(["pion", "kaon", "proton"]));
    assert!(
        desk.text("results/001/dndeta.csv")
            .starts_with("eta_low,eta_high,model,model_error,gg_pion,gg_kaon,gg_proton,qg_pion,")
    );
    for row in desk.rows("results/001/pt_eta.csv") {
        let parts: f64 = row
            .keys()
            .filter(|column| column.contains("g_") || column.contains("q_"))
            .map(|column| number(&row, column))
            .sum();
        assert!((parts / number(&row, "model") - 1.0).abs() < 1e-8 && number(&row, "model_error") > 0.0);
    }
    let compared = desk.rows("results/001/compare/alice_pbpb2760_pt.csv");
    let chi2: f64 = compared.iter().map(|row| number(row, "used") * number(row, "pull").powi(2)).sum();
    assert!(compared.len() == 61 && (chi2 - summary["data_sets"][1]["chi2"].as_f64().unwrap()).abs() < 1e-6);
    desk.run("solve -q --no-figures");
    assert_eq!(desk.json("results/002/summary.json")["command"], "solve");
}

#[test]
fn the_saved_configuration_repeats_the_run_without_the_data_file() {
    let desk = Desk::new();
    desk.write("a/points.csv", "eta_low,eta_high,value,total\n1,2,1650,30\n-3,0,1600,40\n");
    desk.write("b/points.csv", "species,y_low,y_high\nkaon,0,1\n");
    desk.run(&format!("simulate pbpb5020 {SMALL} --data a/points.csv --scale 2 --data b/points.csv --particles 1e5 --seed 7 --threads 3 --no-figures --out first"));
    assert_eq!(desk.rows("first/compare/points.csv")[1]["value"], "3200");
    assert!(!desk.rows("first/compare/points-2.csv")[0].contains_key("pull"));
    std::fs::remove_dir_all(desk.path("a")).unwrap();
    desk.write("elsewhere/copy.toml", &desk.text("first/config.toml"));
    desk.run("simulate elsewhere/copy.toml --threads 1 --no-figures --out second");
    desk.assert_same_files("first", "second");
}

#[test]
fn data_outlive_an_emptied_list() {
    let desk = Desk::new();
    desk.run(&format!("solve {SMALL} --set data=[] --data alice_pbpb2760_dndeta --no-figures --out out"));
    assert_eq!(desk.json("out/summary.json")["points"], 42);
}

#[test]
fn every_instruction_set_draws_the_same_particles() {
    let desk = Desk::new();
    let sets = rdm_mc::internal::monte_carlo::Vector::available();
    for set in &sets {
        let arguments = format!("simulate {SMALL} --particles 1e5 -q --no-figures --out {}", set.name);
        assert!(desk.command(&arguments).env("RDM_MC_VECTOR", set.name).status().unwrap().success());
        let [best, own] = [sets[0].name, set.name].map(|name| desk.rows(&format!("{name}/dndeta.csv")));
        // Other random numbers would differ by about one error.
        assert!(
            best.iter()
                .zip(&own)
                .all(|(a, b)| (number(a, "model") - number(b, "model")).abs() < 0.01 * number(a, "model_error"))
        );
        assert!(set.name == "plain" || best == own, "sets with a fused multiply-add agree exactly");
    }
}

#[test]
fn force_replaces_the_last_result_and_nothing_else() {
    let desk = Desk::new();
    desk.write("out/notes.txt", "mine");
    desk.run(&format!("solve {SMALL} --no-figures --out out"));
    desk.write("out/compare/mine.csv", "mine");
    let before = desk.files("out");
    desk.refuses("solve --out out", "--force");
    desk.refuses("simulate --out out --force --particles 3", "too few");
    assert!(before == desk.files("out"));
    desk.run(&format!("solve pbpb5020 {SMALL} --no-figures --out out --force"));
    assert!(
        !desk.path("out/compare/atlas_pbpb2760_pt_eta.csv").exists()
            && desk.path("out/compare/alice_pbpb5020_pt.csv").exists()
    );
    assert_eq!([desk.text("out/notes.txt"), desk.text("out/compare/mine.csv")], ["mine"; 2]);
}

#[test]
fn solve_writes_a_normalised_density() {
    let desk = Desk::new();
    desk.run(&format!(
        "solve {SMALL} --density 0,0.5 --no-figures --out out --set species=[{{name=\"kaon\",mass=0.49368,fraction=1}}]"
    ));
    let rows = desk.rows("out/density.csv");
    for (delta, mean_y) in [("0", -4.2305..-4.22), ("0.5", -3.0..-1.0)] {
        let cells = rows.iter().filter(|row| row["source"] == "gq" && row["delta"] == delta);
        let (sum, first) = cells.fold((0.0, 0.0), |sums, row| {
            (sums.0 + 0.01 * number(row, "density"), sums.1 + 0.01 * number(row, "density") * number(row, "y"))
        });
        assert!(
            (sum - 1.0).abs() < 3e-3 && (mean_y.start - 0.01..mean_y.end).contains(&(first / sum)),
            "{delta}: {sum} {first}"
        );
    }
}

#[test]
fn validate_exits_with_its_verdict() {
    let desk = Desk::new();
    desk.run(&format!("solve {SMALL} --no-figures --out grid"));
    assert!(desk.run("validate --against grid/dndeta.csv --particles 1e6 --no-figures --out right").contains("PASSED"));
    let (stdout, _) =
        desk.exits(1, "validate pbpb5020 --against grid/dndeta.csv --particles 1e6 --no-figures --out wrong");
    assert!(stdout.contains("FAILED") && stdout.contains("differ most") && stdout.contains("could detect"));
    assert_eq!(
        [&desk.json("right/validation.json")["passed"], &desk.json("wrong/validation.json")["passed"]],
        [true, false]
    );
}

#[test]
fn a_fit_goes_on_into_a_prediction_with_a_band() {
    let desk = Desk::new();
    let fit = format!(
        "fit pbpb5020 {SMALL} --engine grid --no-figures --fix equilibrium.temperature --fix fragmentation.flow_rapidity"
    );
    desk.run(&format!("{fit} --free equilibrium.surface_velocity=0.5:0.68 --out fit"));
    let report = desk.json("fit/fit.json");
    assert_eq!(
        (&report["converged"], &report["ndf"], report["covariance"].as_array().unwrap().len()),
        (&true.into(), &58.into(), 3)
    );
    let velocity = &report["parameters"]["equilibrium.surface_velocity"];
    assert!(velocity["value"] == 0.68 && velocity["at_bound"] == true && velocity["error"].is_null());
    desk.run("solve fit/config.toml --no-figures --out again");
    assert_eq!(desk.json("again/summary.json")["chi2"], report["chi2"]);

    desk.run("predict fit --sqrt-s-nn 2760 --data alice_pbpb2760_dndeta --no-figures --out back");
    assert_eq!(desk.json("back/summary.json")["points"], 42);
    assert!(
        desk.rows("back/dndeta.csv")
            .iter()
            .all(|row| (0.001..0.05).contains(&(number(row, "band") / number(row, "model"))))
    );

    let (_, stderr) =
        desk.exits(1, &format!("{fit} --set fit.iterations=1 --set equilibrium.surface_velocity=0.2 --out short"));
    assert!(stderr.contains("did not converge") && desk.json("short/fit.json")["converged"] == false);
}

#[test]
fn trajectories_have_their_columns_and_say_what_they_are() {
    let desk = Desk::new();
    desk.run("trajectories --particles 300 --times 4 --channels gq_proton --duration 8 --no-figures --out instant");
    assert!(desk.text("instant/trajectories.csv").starts_with("# In the instant limit only y has a path"));
    let rows = desk.rows("instant/trajectories.csv");
    assert!(
        rows.len() == 1200
            && !rows[0].contains_key("x_fm")
            && rows.iter().all(|row| row["source"] == "gq" && row["species"] == "proton")
    );

    desk.run(
        "trajectories pbpb2760_finite --particles 2000 --paths 50 --duration 8 --end-pt 1: --no-figures --out finite",
    );
    let rows = desk.rows("finite/trajectories.csv");
    assert_eq!(rows.len() % 21, 0);
    for row in rows.iter().filter(|row| row["delta"] == "1") {
        let distance = number(row, "x_fm").hypot(number(row, "y_fm")).hypot(number(row, "z_fm"));
        assert!(number(row, "pt") >= 1.0 && number(row, "t_fm") == 8.0 && distance < 8.0001, "{row:?}");
    }
    assert!(
        desk.json("finite/trajectories.json")["channels"]["gg_pion"]["largest_excursion"]["0.5"].as_f64().unwrap()
            > 0.5
    );
}

#[test]
fn import_prints_what_data_reads() {
    let desk = Desk::new();
    desk.run(&format!("solve {SMALL} --no-figures --out grid"));
    assert!(desk.run("import grid/spectra.yoda --list").contains("pt_eta"));
    desk.refuses("import grid/spectra.yoda", "--table");
    desk.write("imported.csv", &desk.run("import grid/spectra.yoda --table 1 --as dndeta"));
    desk.run("solve --no-figures --data imported.csv --data grid/spectra.yoda --table 1 --as dndeta --out both");
    assert_eq!(desk.text("both/compare/imported.csv"), desk.text("both/compare/spectra.csv"));
    assert!(desk.json("both/summary.json")["chi2"].as_f64().unwrap() < 1e-6);
}

#[test]
fn a_handful_of_trajectories_is_allowed() {
    let desk = Desk::new();
    desk.run("trajectories --particles 5 --times 3 --out out");
    assert_eq!(desk.rows("out/trajectories.csv").len(), 15);
}

#[test]
fn bins_may_reach_to_absurd_edges() {
    let desk = Desk::new();
    let rows = "-1e300,1e300,,\n-1000,1000,0,1e150\n500,900,,\n0,1,0,1e-200\n0,1,1e100,1e101\n0,1e-300,0,0";
    desk.write("wild.csv", &format!("eta_low,eta_high,pt_low,pt_high\n{rows}\n"));
    for command in [
        "solve",
        "solve pbpb2760_finite --resolution 0.5",
        "simulate --particles 1e4",
        "simulate --particles 1e4 --estimator histogram",
    ] {
        desk.run(&format!("{command} {SMALL} --data wild.csv --out out --force"));
        let rows = desk.rows("out/compare/wild.csv");
        assert!(
            rows.iter().all(|row| number(row, "model").is_finite() && number(row, "model_error").is_finite()),
            "{command}: {rows:?}"
        );
        for (row, size) in rows.iter().zip([2e300, 2e153]) {
            assert!((number(row, "model") * size / 16_740.0 - 1.0).abs() < 1e-3, "{command}: {row:?}");
        }
    }
}
