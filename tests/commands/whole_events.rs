//! Remnants, weights and the heavy-ion record in files and shards, and what `events` refuses.

use crate::{Desk, number};

#[test]
fn remnants_and_weights_are_in_every_text_format_and_survive_shards() {
    let desk = Desk::new();
    for (format, file, marks) in [
        ("hepmc3", "events.hepmc", [" -1 1000822080 ", "\nW 0.0"]),
        ("oscar", "events.oscar", [" 1000822080 ", " end 0 weight 0.0"]),
        ("csv", "events.csv", [",remnant,nucleus,1000822080,82,", ",y,weight\n"]),
    ] {
        for (option, mark) in ["--conserve", "--trigger-pt 8:9"].into_iter().zip(marks) {
            let run = format!("events --set central.multiplicity=50 --events 4 --format {format} {option} --force");
            desk.run(&format!("{run} --out whole"));
            assert!(desk.text(&format!("whole/{file}")).contains(mark), "{format} {option}");
            (0..2).for_each(|shard| drop(desk.run(&format!("{run} --shard {shard}/2 --out {shard}"))));
            desk.run("merge 0 1 --out merged --force");
            assert_eq!(desk.text(&format!("merged/{file}")), desk.text(&format!("whole/{file}")));
            let [merged, whole] = ["merged", "whole"].map(|name| desk.json(&format!("{name}/summary.json")));
            for key in ["trigger_mean", "suppression", "redrawn_events", "mean_beyond_beam"] {
                assert_eq!(merged[key], whole[key]);
            }
        }
    }
}

#[test]
fn what_cannot_be_exact_is_refused() {
    let desk = Desk::new();
    for (arguments, message) in [
        ("--conserve --trigger-pt 5:6", "cannot be exact together"),
        ("--conserve --fixed-multiplicity", "cannot be exact together"),
        ("--trigger-eta 0:1 --fixed-multiplicity", "cannot be exact together"),
        ("stopping200 --conserve", "the source `stopped` is net"),
        ("--conserve --set central.multiplicity=30000", "too little energy for the remnants"),
        ("--trigger-eta 50:60", "no hadron ends in the trigger's window"),
        ("--trigger-pt=-2:-1", "no hadron ends in the trigger's window"),
        ("--conserve --format parquet --set collision.mass_number=16", "cannot have 82 protons"),
        ("--set collision.centrality=10:120", "from 0 to 100"),
    ] {
        desk.refuses(&format!("events {arguments} --out out"), message);
    }
}

#[test]
fn events_that_leave_too_little_are_drawn_again_and_counted() {
    let desk = Desk::new();
    // With the preset's own sources, the hadrons take more than the proton brings.
    desk.refuses("events ppb5020 --conserve --out out", "too little energy for the remnants");
    let narrow = "--set central.flow_rapidity=5.3";
    let report = desk.run(&format!("events ppb5020 {narrow} --conserve --events 400 --format csv --out out"));
    assert!(report.contains("The balance lowers the yields") && report.contains("drawn again"), "{report}");
    let summary = desk.json("out/summary.json");
    assert!((0.03..0.05).contains(&summary["suppression"]["proton"].as_f64().unwrap()), "{summary}");
    assert!((1..44).contains(&summary["redrawn_events"].as_u64().unwrap()), "{summary}");
    let remnants: Vec<_> = desk.rows("out/events.csv").into_iter().filter(|row| row["source"] == "remnant").collect();
    assert_eq!(remnants.len(), 800);
    assert!(remnants.iter().all(|row| number(row, "energy") >= number(row, "mass")));
}

#[test]
fn the_record_states_the_class_and_the_beams_of_the_collider() {
    let desk = Desk::new();
    desk.run("events ppb5020 --events 1 --out class");
    let text = desk.text("class/events.hepmc");
    assert!(text.contains("GenHeavyIon v1 -1 1 12 -1 -1 -1 -1 -1 -1 -1 15 -1 0 119 0 77 0 0\n"));
    let energy = |start: &str| -> f64 {
        text.lines().find(|line| line.starts_with(start)).unwrap().split(' ').nth(7).unwrap().parse().unwrap()
    };
    // Both beams have one rigidity.
    assert!((energy("P 2 0") / energy("P 1 0") / 82.0 - 1.0).abs() < 1e-6);
    assert!((energy("P 1 0") / 4000.0 - 1.0).abs() < 1e-3);

    desk.run("events --events 1 --out plain");
    assert!(
        desk.text("plain/events.hepmc")
            .contains("GenHeavyIon v0 -1 208 208 -1 0 0 -1 -1 -1 0 -1 -1 -1 0 -1 0 0 0 0 0 0\n")
    );
}

#[test]
fn identified_spectra_are_drawn_together() {
    let desk = Desk::new();
    desk.run(&format!("solve hadrons2760 {} --resolution 0.5 --out out", crate::SMALL));
    let figure = desk.text("out/figures/identified.svg");
    assert!(["pions", "kaons", "protons", "Λ", "Ξ", "Ω", "0–5 %"].iter().all(|label| figure.contains(label)));
}
