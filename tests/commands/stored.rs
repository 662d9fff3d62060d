//! What earlier releases stored still opens. The files in `tests/fixtures/format-N` are never made anew.

use std::path::Path;

use serde_json::json;

use crate::{Desk, number};

/// The newest format that has fixtures.
const NEWEST: u64 = 3;

fn desks() -> impl Iterator<Item = Desk> {
    (1..=NEWEST).map(desk_with_fixtures)
}

fn desk_with_fixtures(format: impl std::fmt::Display) -> Desk {
    let desk = Desk::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}"));
    for (name, bytes) in desk.files(fixtures.to_str().unwrap()) {
        std::fs::create_dir_all(desk.path("").join(&name).parent().unwrap()).unwrap();
        std::fs::write(desk.path("").join(name), bytes).unwrap();
    }
    desk
}

/// A later release may draw other random numbers.
fn assert_agrees_with_stored(desk: &Desk, table: &str) {
    let (stored, new) = (desk.rows("result/dndeta.csv"), desk.rows(table));
    assert_eq!(stored.len(), new.len());
    for (a, b) in stored.iter().zip(&new) {
        assert!(
            (number(a, "model") - number(b, "model")).abs()
                < 5.0 * number(a, "model_error").hypot(number(b, "model_error"))
        );
    }
}

#[test]
fn stored_shards_merge_into_the_stored_result() {
    for desk in desks() {
        desk.run("merge shard-0 shard-1 --no-figures --out merged");
        for table in ["dndeta.csv", "pt_eta.csv", "compare/points.csv"] {
            desk.assert_same_values(&format!("result/{table}"), &format!("merged/{table}"));
        }
    }
}

#[test]
fn stored_shards_give_dndy_and_totals_if_they_have_them() {
    for (format, desk) in (1..).zip(desks()) {
        desk.run("merge shard-0 shard-1 --no-figures --out merged");
        let summary = desk.json("merged/summary.json");
        assert_eq!(summary["warnings"].to_string().contains("format 1"), format == 1);
        if format > 1 {
            desk.assert_same_values("result/dndy.csv", "merged/dndy.csv");
            let hadrons = |summary: &serde_json::Value| summary["totals"]["hadrons"].as_f64().unwrap();
            assert!((hadrons(&summary) / hadrons(&desk.json("result/summary.json")) - 1.0).abs() < 1e-9);
        }
    }
}

#[test]
fn a_stored_shard_merges_with_one_that_is_run_again() {
    for desk in desks() {
        desk.run("simulate result/config.toml --shard 1/2 --out again");
        desk.run("merge shard-0 again --no-figures --out merged");
        assert_agrees_with_stored(&desk, "merged/dndeta.csv");
    }
}

#[test]
fn the_joined_warnings_of_an_old_shard_come_apart() {
    let desk = desk_with_fixtures(2);
    let warnings = ["the shape is rough", "4 steps are too coarse; the hardest channel needs 384"];
    desk.edit_header("shard-1/shard.bin", |header| {
        header["work"]["simulate"]["warning"] = json!(warnings.join(". Also, "));
    });
    desk.run("merge shard-0 shard-1 --no-figures --out merged");
    let merged = desk.json("merged/summary.json");
    assert!(warnings.iter().all(|text| merged["warnings"].as_array().unwrap().contains(&json!(text))), "{merged}");
}

#[test]
fn a_resumed_run_keeps_the_bias_and_the_warnings_of_its_checkpoint() {
    let desk = desk_with_fixtures(2);
    desk.edit_header("interrupted/checkpoint.bin", |header| {
        header["effort"]["steps"] = json!(7);
        header["effort"]["step_bias"] = json!(0.25);
        header["work"]["simulate"]["warning"] = json!("the shape is rough");
    });
    desk.run("simulate --out interrupted --resume --no-figures");
    let summary = desk.json("interrupted/summary.json");
    assert_eq!([&summary["steps"], &summary["step_bias"]], [&json!(7), &json!(0.25)]);
    assert!(summary["warnings"].as_array().unwrap().contains(&json!("the shape is rough")));
}

#[test]
fn a_stored_result_is_drawn_and_repeated() {
    for desk in desks() {
        desk.run("plot result");
        let figure = desk.text("result/figures/dndeta.svg");
        assert!(
            ["central source (gg), kaons", "forward source (qg)", "Pb–"].iter().all(|label| figure.contains(label))
        );
        desk.run("simulate result/config.toml --no-figures --out again");
        assert_agrees_with_stored(&desk, "again/dndeta.csv");
    }
}

#[test]
fn a_stored_checkpoint_is_resumed() {
    for desk in desks() {
        desk.run("simulate --out interrupted --resume --no-figures");
        assert_eq!(desk.json("interrupted/summary.json")["particles"], 20_000_000);
        assert_agrees_with_stored(&desk, "interrupted/dndeta.csv");
    }
}

#[test]
fn automatic_bins_keep_their_meaning() {
    let [dndeta, pt_eta, _] = rdm_mc::Config::preset("pbpb2760").unwrap().bins().unwrap();
    assert_eq!((dndeta.len(), dndeta[0].to_string()), (80, "η from -10 to -9.75".to_owned()));
    assert_eq!((pt_eta.len(), pt_eta[41].to_string()), (32 * 42, "η from -8 to -7.5, pT from 40 to 50 GeV".to_owned()));
}
