//! An own source in the files of every command.

use crate::{Desk, number};

const MODEL: &str = r#"
data = []
species = [{ name = "pion", mass = 0.14, fraction = 0.9, pdg = 211 }, { name = "proton", mass = 0.94, fraction = 0.1, pdg = 2212 }]
binning = { eta = "-6:6:12", y = "-6:6:12", joint_eta = "0:2:1", pt = [0, 1, 2] }
collision = { sqrt_s_nn = 200, participants = 100 }
central.multiplicity = "2 * participants"
fragmentation.multiplicity = 0
run.particles = 20000

[[source]]
name = "hot_spot"
multiplicity = 50
species = { proton = 1 }
net = true
mirror = true
initial = "pt * exp(-2 * pt - (y - 3)^2)"
equilibrium = "pt * mt * exp(-mt * cosh(y - 1.5) / 0.3)"
longitudinal_diffusivity = "y_beam / 50"
"#;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("model.toml", MODEL);
    desk
}

#[test]
fn its_shards_merge_into_the_whole_run_and_its_figure_shows_it() {
    let desk = desk();
    desk.run("simulate model.toml --out whole");
    for shard in 0..2 {
        desk.run(&format!("simulate model.toml --shard {shard}/2 --out shards/{shard}"));
    }
    desk.run("merge shards --no-figures --out merged");
    desk.assert_same_values("whole/dndy.csv", "merged/dndy.csv");
    let rows = desk.rows("merged/dndy.csv");
    let (backward, forward) = (&rows[3], &rows[8]);
    assert!(number(forward, "hot_spot_proton") > 10.0 && number(forward, "hot_spot_pion") == 0.0);
    assert_eq!(number(forward, "hot_spot_proton"), number(backward, "hot_spot_mirror_proton"));
    let figure = desk.text("whole/figures/dndy.svg");
    assert!(figure.contains("hot_spot_mirror") && !figure.contains("(qg)"));
    // The saved configuration keeps the formulas, and repeats the run.
    assert!(desk.text("whole/config.toml").contains("y_beam / 50"));
    desk.run("simulate whole --no-figures --out again");
    assert_eq!(desk.text("whole/dndeta.csv"), desk.text("again/dndeta.csv"));
}

#[test]
fn it_has_paths_densities_events_and_a_prediction() {
    let desk = desk();
    desk.run("trajectories model.toml --channels hot_spot_mirror --paths 50 --out paths");
    let starts: Vec<_> =
        desk.rows("paths/trajectories.csv").into_iter().filter(|row| number(row, "delta") == 0.0).collect();
    assert!(
        starts.len() == 50 && starts.iter().all(|row| row["source"] == "hot_spot_mirror" && number(row, "y") < 0.0)
    );

    desk.run("solve model.toml --density 1 --no-figures --out grid");
    let cells = desk.rows("grid/density.csv");
    let own = || cells.iter().filter(|row| row["source"] == "hot_spot_mirror");
    let mean_y = own().map(|row| number(row, "y") * number(row, "density")).sum::<f64>() * 0.01;
    assert!((own().map(|row| number(row, "density")).sum::<f64>() * 0.01 - 1.0).abs() < 0.01);
    assert!((-3.0..-1.5).contains(&mean_y), "{mean_y}");

    desk.run("events model.toml --events 1 --out events");
    assert!(desk.text("events/events.hepmc").contains("GenHeavyIon v1 -1 50 50 "));

    // A formula is evaluated at the new energy, and is not scaled.
    desk.run("predict model.toml --sqrt-s-nn 400 --engine grid --no-figures --out high");
    desk.run("solve model.toml --set collision.sqrt_s_nn=400 --no-figures --out plain");
    let [high, plain] = ["high", "plain"].map(|folder| desk.rows(&format!("{folder}/dndy.csv")));
    assert_eq!(number(&high[8], "hot_spot_proton"), number(&plain[8], "hot_spot_proton"));
    assert_eq!(desk.json("high/summary.json")["totals"]["charged"]["hadrons"].as_f64().map(f64::round), Some(300.0));
}
