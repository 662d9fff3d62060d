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

const PIONS: &str = "species = [{ name = 'pion', mass = 0.13957, fraction = 1, pdg = 211 }]\n\
    data = ['alice_pbpb2760_dndeta']\nfit = { engine = 'grid', free = ['central.multiplicity'] }\n";

fn joint_fit(desk: &Desk, arguments: &str) {
    desk.write("a.toml", PIONS);
    desk.write("b.toml", &PIONS.replace("pion", "meson"));
    desk.run(&format!("fit {arguments} {SMALL} --resolution 0.25 --out j"));
}

#[test]
fn the_figures_of_a_part_are_renewed_with_the_whole() {
    let desk = Desk::new();
    joint_fit(&desk, "a.toml b.toml");
    let first = desk.text("j/a/figures/dndeta.svg");
    desk.run("plot j/a --ratio");
    assert_ne!(desk.text("j/a/figures/dndeta.svg"), first);
    joint_fit(&desk, "a.toml b.toml --force");
    assert_eq!(desk.text("j/a/figures/dndeta.svg"), first);
    for plot in ["j/a --ratio", "j --single-column", "j/a"] {
        desk.run(&format!("plot {plot}"));
    }
    assert_eq!(desk.text("j/a/figures/dndeta.svg"), first);
}

#[cfg(unix)]
#[test]
fn a_subfolder_that_is_read_only_or_on_another_disk_leaves_a_whole_result() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let desk = Desk::new();
    let elsewhere = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    fs::create_dir(desk.path("out")).unwrap();
    symlink(elsewhere.path(), desk.path("out/hepdata")).unwrap();
    desk.run(&solve("--no-figures --force"));
    let old = desk.files("out");
    let hotter = solve("--no-figures --force --set equilibrium.temperature=0.12");
    desk.run(&hotter);
    let new = desk.files("out");
    assert!(old.keys().eq(new.keys()) && old != new && elsewhere.path().join("dndeta.yaml").is_file());

    // The superuser writes to such a folder all the same.
    fs::set_permissions(desk.path("out/compare"), fs::Permissions::from_mode(0o555)).unwrap();
    let has_replaced = desk.command(&solve("--no-figures --force")).output().unwrap().status.success();
    fs::set_permissions(desk.path("out/compare"), fs::Permissions::from_mode(0o755)).unwrap();
    assert!(desk.files("out") == if has_replaced { old } else { new });
}

#[test]
fn only_its_own_command_replaces_a_result_that_it_reads() {
    let desk = Desk::new();
    joint_fit(&desk, "a.toml b.toml --no-figures");
    let before = desk.files("j");
    let readers = [
        "predict j/a --sqrt-s-nn 5360 --out j",
        "predict j/a --sqrt-s-nn 5360 --out j/a",
        "events j/b/config.toml --out j/b",
        "simulate j/a --out j/a",
        "fit j/a --out j",
        "fit j/a b.toml --out j",
    ];
    for reader in readers {
        desk.refuses(&format!("{reader} --force"), "this run reads it");
    }
    assert!(before == desk.files("j"));
    desk.write("j/b/config.toml", &desk.text("j/b/config.toml").replace("meson", "hadron"));
    joint_fit(&desk, "j/a j/b --no-figures --force");
    assert!(desk.text("j/b/dndeta.csv").contains("gg_hadron"));
}

#[test]
fn an_edited_configuration_stays_unless_the_run_reads_it() {
    let desk = Desk::new();
    desk.run(&solve("--no-figures"));
    let edited = desk.text("out/config.toml") + "# Mine\n";
    desk.write("out/config.toml", &edited);
    desk.refuses(&solve("pbpb5020 --force"), FOREIGN);
    assert_eq!(desk.text("out/config.toml"), edited);
    desk.run(&solve("out --force --no-figures"));
}
