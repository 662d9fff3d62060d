//! What earlier releases stored still opens. The files in `tests/fixtures/format-1` are never made anew.

use std::path::Path;

use crate::{Desk, number};

fn desk_with_fixtures() -> Desk {
    let desk = Desk::new();
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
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
    let desk = desk_with_fixtures();
    desk.run("merge shard-0 shard-1 --no-figures --out merged");
    for table in ["dndeta.csv", "pt_eta.csv", "compare/points.csv"] {
        desk.assert_same_values(&format!("result/{table}"), &format!("merged/{table}"));
    }
}

#[test]
fn a_stored_shard_merges_with_one_that_is_run_again() {
    let desk = desk_with_fixtures();
    desk.run("simulate result/config.toml --shard 1/2 --out again");
    desk.run("merge shard-0 again --no-figures --out merged");
    assert_agrees_with_stored(&desk, "merged/dndeta.csv");
}

#[test]
fn a_stored_result_is_drawn_and_repeated() {
    let desk = desk_with_fixtures();
    desk.run("plot result");
    assert!(desk.path("result/figures/dndeta.png").exists());
    desk.run("simulate result/config.toml --no-figures --out again");
    assert_agrees_with_stored(&desk, "again/dndeta.csv");
}

#[test]
fn a_stored_checkpoint_is_resumed() {
    let desk = desk_with_fixtures();
    desk.run("simulate --out interrupted --resume --no-figures");
    assert_eq!(desk.json("interrupted/summary.json")["particles"], 20_000_000);
    assert_agrees_with_stored(&desk, "interrupted/dndeta.csv");
}

#[test]
fn automatic_bins_keep_their_meaning() {
    let [dndeta, pt_eta, _] = rdm_mc::Config::preset("pbpb2760").unwrap().bins().unwrap();
    assert_eq!((dndeta.len(), dndeta[0].to_string()), (80, "η from -10 to -9.75".to_owned()));
    assert_eq!((pt_eta.len(), pt_eta[41].to_string()), (32 * 42, "η from -8 to -7.5, pT from 40 to 50 GeV".to_owned()));
}
