//! Event files.

use std::io::Read;
use std::process::Stdio;

use parquet::file::reader::{FileReader, SerializedFileReader};

use crate::{Desk, number};

const FEW: &str = "events --set central.multiplicity=300 --set fragmentation.multiplicity=20";

#[test]
fn event_k_is_the_same_for_any_threads_and_any_count() {
    let desk = Desk::new();
    let short = desk.run(&format!("{FEW} --format csv --events 3 --threads 1 --out -"));
    let long = desk.run(&format!("{FEW} --format csv --events 700 --threads 4 --out -"));
    assert!(long.starts_with(&short) && long[short.len()..].starts_with("3,gg,"));
}

#[test]
fn all_formats_hold_the_same_particles() {
    let desk = Desk::new();
    for format in ["hepmc3", "oscar", "csv", "parquet"] {
        assert!(
            desk.run(&format!("{FEW} --events 2 --format {format} --out {format}"))
                .contains("beside the beams' 574080 GeV")
        );
    }
    let rows = desk.rows("csv/events.csv");
    let (last, first_event) = (&rows[rows.len() - 1], rows.iter().filter(|row| row["event"] == "0").count());
    assert_eq!(desk.json("csv/summary.json")["particles"], rows.len());
    let momentum = ["px", "py", "pz"].map(|column| last[column].as_str()).join(" ");

    let hepmc = desk.text("hepmc3/events.hepmc");
    assert!(hepmc.contains(&format!("\nE 0 1 {}\nU GEV MM\n", first_event + 2)) && hepmc.contains("\nW Default\n"));
    assert_eq!(
        hepmc
            .lines()
            .filter(|line| line.contains(" 0 1000822080 ") && line.contains(" 287040.0 ") && line.ends_with(" 4"))
            .count(),
        4
    );
    assert!(hepmc.ends_with(&format!(
        "{} {momentum} {} {} 1\nHepMC::Asciiv3-END_EVENT_LISTING\n\n",
        last["pdg"], last["energy"], last["mass"]
    )));

    let oscar = desk.text("oscar/events.oscar");
    assert!(oscar.contains(&format!("\n# event 0 ensemble 0 out {first_event}\n")) && oscar.contains(&momentum));
    assert!(oscar.ends_with("\n# event 1 end 0 impact   0.000 scattering_projectile_target yes\n"));

    let parquet = SerializedFileReader::new(std::fs::File::open(desk.path("parquet/events.parquet")).unwrap()).unwrap();
    let stored: Vec<_> = parquet.get_row_iter(None).unwrap().map(Result::unwrap).collect();
    assert_eq!(stored.len(), rows.len());
    for (name, field) in stored[rows.len() - 1].get_column_iter() {
        let text = field.to_string();
        assert!(text.trim_matches('"') == last[name] || text.parse::<f64>().unwrap() == number(last, name), "{name}");
    }
}

#[test]
fn shards_merge_into_the_whole_file_and_gzip_holds_the_same_text() {
    let desk = Desk::new();
    for shard in 0..4 {
        desk.run(&format!("{FEW} --events 3 --gzip --shard {shard}/4 --out parts/{shard}"));
    }
    desk.run("merge parts --out merged");
    let mut text = String::new();
    flate2::read::MultiGzDecoder::new(std::fs::File::open(desk.path("merged/events.hepmc.gz")).unwrap())
        .read_to_string(&mut text)
        .unwrap();
    assert!(text == desk.run(&format!("{FEW} --events 3 --out -")));
    desk.write("parts/2/events.hepmc.gz", "cut short");
    desk.refuses("merge parts --out again", "events.hepmc.gz is damaged");
}

#[test]
fn a_closed_pipe_gives_a_message() {
    let desk = Desk::new();
    for format in ["hepmc3", "parquet"] {
        let mut child = desk
            .command(&format!("events --events 1000 --format {format} --out -"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("closed the pipe"),
            "{output:?}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_gives_a_message_and_leaves_no_half_file() {
    let desk = Desk::new();
    for arguments in ["events --format oscar", "events --format parquet", "trajectories", "solve"] {
        let script = format!("ulimit -f 64; exec \"$0\" {arguments} --out out");
        let output = std::process::Command::new("sh")
            .args(["-c", &script])
            .arg(desk.command("").get_program())
            .current_dir(desk.path(""))
            .output()
            .unwrap();
        assert!(
            output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("free some space"),
            "{output:?}"
        );
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn oscar_hadrons_get_places_of_their_own() {
    let desk = Desk::new();
    desk.run("events ppb5020 --events 1 --format oscar --proper-time 5 --out out");
    let text = desk.text("out/events.oscar");
    let numbers = |line: &str| line.split(' ').map(|word| word.parse().unwrap()).collect();
    let rows: Vec<Vec<f64>> = text.lines().filter(|line| !line.starts_with('#')).map(numbers).collect();
    for row in &rows {
        assert!(((row[0] * row[0] - row[3] * row[3]).sqrt() - 5.0).abs() < 1e-4 && row[1].hypot(row[2]) < 1.2);
        assert!((row[3] / row[0] - row[8] / row[5]).abs() < 1e-12, "it moves as if from the origin");
    }
    assert_eq!(rows.iter().map(|row| row[1].to_bits()).collect::<std::collections::HashSet<_>>().len(), rows.len());
    desk.refuses("events --proper-time 5", "--format oscar");
}

#[test]
fn both_beams_have_their_laboratory_momenta() {
    let desk = Desk::new();
    desk.run("events ppb5020 --events 1 --out out");
    let text = desk.text("out/events.hepmc");
    let beams = text.lines().filter(|line| line.starts_with("P ") && line.ends_with(" 4"));
    // The LHC's 4 TeV protons, and lead at the same rigidity, for √s_NN = 5020 GeV.
    let proton = 2510.0 * (208.0_f64 / 82.0).sqrt();
    let expected = [("2212", proton), ("1000822080", -82.0 * proton)];
    assert_eq!(beams.clone().count(), 2);
    for (line, (code, momentum)) in beams.zip(expected) {
        let words: Vec<&str> = line.split(' ').collect();
        assert!(words[3] == code && (words[6].parse::<f64>().unwrap() / momentum - 1.0).abs() < 1e-4, "{line}");
    }
}
