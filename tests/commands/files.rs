//! No command replaces or removes a file that no run wrote, or one that it reads.

use crate::{Desk, SMALL};

const FOREIGN: &str = "is not as any run wrote it";

fn solve(arguments: &str) -> String {
    format!("solve {SMALL} --resolution 0.25 --out out {arguments}")
}

#[test]
fn a_users_own_file_is_never_replaced() {
    let names = [
        "config.toml",
        "dndeta.csv",
        "summary.json",
        "compare",
        "compare/alice_pbpb2760_pt.csv",
        "hepdata/dndy.yaml",
        "checkpoint.bin",
        ".manifest",
        ".lock",
        ".partial/notes",
    ];
    for name in names {
        let desk = Desk::new();
        desk.write(&format!("out/{name}"), "mine");
        for force in ["", "--force"] {
            desk.refuses(&solve(force), FOREIGN);
            assert_eq!(desk.files("out").into_values().collect::<Vec<_>>(), [b"mine"], "{name}");
        }
    }
}

#[test]
fn a_result_that_was_edited_is_the_users() {
    let desk = Desk::new();
    desk.run(&solve(""));
    desk.write("out/config.toml", &desk.text("out/config.toml").replace("temperature = 0.1", "temperature = 0.12"));
    desk.write("out/figures/pt.svg", "retouched");
    desk.refuses("plot out", FOREIGN);
    desk.write("out/compare/atlas_pbpb2760_pt_eta.csv", "annotated");
    let before = desk.files("out");
    desk.refuses("solve out --out out --force", FOREIGN);
    assert!(before == desk.files("out"));

    let (_, warnings) = desk.exits(0, "solve out --out out --force --data alice_pbpb2760_pt");
    assert!(
        warnings.contains("figures/pt.svg is not as any run wrote it") && desk.text("out/config.toml").contains("0.12")
    );
    assert_eq!(
        [desk.text("out/figures/pt.svg"), desk.text("out/compare/atlas_pbpb2760_pt_eta.csv")],
        ["retouched", "annotated"]
    );
}

#[test]
fn what_a_run_reads_stays() {
    let desk = Desk::new();
    desk.run(&solve("--no-figures"));
    let before = desk.files("out");
    let readers = [
        solve("--force --data out/compare/alice_pbpb2760_pt.csv"),
        solve("--force --data out/../out/hepdata --table 1"),
        "validate --against out/dndeta.csv --out out --force".to_owned(),
    ];
    for reader in readers {
        desk.refuses(&reader, "this run reads it");
    }
    assert!(before == desk.files("out"));

    desk.write("out/mine.csv", "eta,value,total\n0,1600,50");
    desk.run(&solve("--force --no-figures --data out/mine.csv"));
    desk.run(&format!("simulate {SMALL} --particles 1e4 --shard 0/1 --out shard"));
    desk.refuses("merge shard --out shard --force", "would replace the shard");
    desk.write("merged/dndeta.csv", "mine");
    desk.refuses("merge shard --out merged --force", FOREIGN);
}
