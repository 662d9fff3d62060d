//! Shards, merging, and runs that are killed.

use serde_json::{Value, json};

use crate::{Desk, SMALL, number};

#[test]
fn shards_merge_into_the_unsharded_run_in_any_order() {
    for (options, count) in [
        ("", 3),
        ("--estimator histogram", 3),
        ("pbpb2760_finite", 3),
        ("friction2760 --particles 2e4 --steps 24", 2),
        ("--particles 100", 6),
    ] {
        let desk = Desk::new();
        let run = format!("simulate {SMALL} --set run.particles=1e5 --no-figures {options}");
        desk.run(&format!("{run} --out whole"));
        let names: Vec<String> = (0..count).rev().map(|shard| format!("s{shard}")).collect();
        (0..count).for_each(|shard| drop(desk.run(&format!("{run} --shard {shard}/{count} --out s{shard}"))));
        desk.run(&format!("merge {} --no-figures --out merged", names.join(" ")));
        for table in ["dndeta.csv", "pt_eta.csv", "compare/alice_pbpb2760_pt.csv"] {
            desk.assert_same_values(&format!("whole/{table}"), &format!("merged/{table}"));
        }
        assert_eq!(desk.json("merged/summary.json")["particles"], desk.json("whole/summary.json")["particles"]);
        assert_eq!(desk.text("merged/config.toml"), desk.text("whole/config.toml"));
    }
}

#[test]
fn merge_refuses_what_is_not_one_whole_run() {
    let desk = Desk::new();
    let run = format!("simulate {SMALL} --particles 1e5 --estimator histogram");
    for task in 1..=4 {
        let array = [("ID", task), ("MIN", 1), ("MAX", 4), ("COUNT", 4)]
            .map(|(name, value)| (format!("SLURM_ARRAY_TASK_{name}"), value.to_string()));
        assert!(desk.command(&format!("{run} -q --shard auto --out all")).envs(array).status().unwrap().success());
    }
    desk.run(&format!("{run} --shard 1/4 --seed 2 --out other"));
    desk.refuses("merge all/shard-0000 other", "`seed = 1` against `seed = 2`");
    desk.refuses("merge all all/shard-0002", "shard 2/4 is given twice");
    desk.refuses("merge all/shard-0001", "these are missing: 0,2-3");
    desk.refuses("merge all --out all/shard-0001 --force", "would replace the shard");

    desk.run("merge all --no-figures --out four");
    desk.run("merge all/shard-0001 --allow-missing --no-figures --out one");
    assert_eq!(desk.json("one/summary.json")["missing_shards"], serde_json::json!([0, 2, 3]));
    let [one, four] = ["one", "four"].map(|name| desk.rows(&format!("{name}/dndeta.csv")).remove(6));
    assert!((number(&one, "model_error") / number(&four, "model_error") - 2.0).abs() < 0.1);
    assert!((number(&one, "model") - number(&four, "model")).abs() < 5.0 * number(&one, "model_error"));

    let path = desk.path("all/shard-0003/shard.bin");
    let mut bytes = std::fs::read(&path).unwrap();
    *bytes.iter_mut().nth_back(100).unwrap() ^= 1;
    std::fs::write(&path, bytes).unwrap();
    desk.refuses("merge all", "shard.bin is damaged");
}

fn layout(header: &mut Value) -> &mut Value {
    &mut header["work"]["simulate"]["layout"]
}

#[test]
fn a_shard_takes_the_layout_of_its_runs_shards_beside_it() {
    let desk = Desk::new();
    let run = format!("simulate {SMALL} --particles 1e5 --no-figures");
    desk.run(&format!("{run} --shard 0/2 --out all/first"));
    desk.edit_header("all/first/shard.bin", |header| layout(header)["replicas"] = json!(50));
    let replicas = |arguments: &str, out: &str| {
        desk.run(&format!("{run} --shard 1/2 {arguments} --out {out}"));
        layout(&mut desk.header(&format!("{out}/shard.bin")))["replicas"].clone()
    };
    assert_eq!(replicas("--seed 2", "all/another_run"), 64);
    assert_eq!(replicas("", "all/second"), 50);
    assert_eq!(replicas("", "far/second"), 64);
    desk.run("merge all/first all/second --no-figures --out merged");
    desk.refuses("merge all/first far/second", "with 50 and with 64 replicas");
}

#[test]
fn shards_with_other_shares_and_steps_merge_and_state_the_largest_bias() {
    let desk = Desk::new();
    let run = format!("simulate {SMALL} --particles 2e5 --estimator histogram --no-figures");
    desk.run(&format!("{run} --out whole"));
    desk.run(&format!("{run} --shard 0/2 --out a/first"));
    // The second shard takes its layout from this one, and so runs with a quarter of the central pions.
    desk.run(&format!("{run} --shard 0/2 --out b/first"));
    desk.edit_header("b/first/shard.bin", |header| {
        let share = &mut layout(header)["shares"][0];
        *share = json!(share.as_u64().unwrap() / 4);
    });
    desk.run(&format!("{run} --shard 1/2 --out b/second"));
    desk.edit_header("b/second/shard.bin", |header| {
        header["effort"]["steps"] = json!(7);
        header["effort"]["step_bias"] = json!(0.25);
        header["warnings"] = json!([{"kind": "rough_start", "text": "one"}, {"kind": "coarse_steps", "text": "two"}]);
    });
    desk.run("merge a/first b/second --no-figures --out merged");

    let summary = desk.json("merged/summary.json");
    let particles = |shard: &str| desk.json(&format!("{shard}/summary.json"))["particles"].as_u64().unwrap();
    assert_eq!(summary["particles"], particles("a/first") + particles("b/second"));
    assert_eq!([&summary["steps"], &summary["step_bias"]], [&json!(7), &json!(0.25)]);
    assert_eq!(summary["warnings"], json!(["one", "two"]));
    // The pions' variance grows by (1 + 4) / 2, so the whole run's binomial errors would be too small.
    let [whole, merged] = ["whole", "merged"].map(|name| desk.rows(&format!("{name}/dndeta.csv")));
    let mut variance_ratio = 0.0;
    for (whole, merged) in whole.iter().zip(&merged) {
        let errors = [whole, merged].map(|row| number(row, "model_error"));
        assert!((number(whole, "model") - number(merged, "model")).abs() < 5.0 * errors[0].hypot(errors[1]));
        variance_ratio += (errors[1] / errors[0]).powi(2) / 12.0;
    }
    // They make 0.7 to 0.8 of the variance. Twelve variances from 64 replicas each have a mean that is good to 6 %.
    assert!((1.5..2.9).contains(&variance_ratio), "{variance_ratio}");
}

#[test]
fn a_shard_names_its_sections_and_keeps_its_warnings_with_their_kinds() {
    let desk = Desk::new();
    desk.run(&format!("simulate {SMALL} --particles 1e4 --steps 4 --shard 0/2 --out spectra"));
    desk.run("events --events 1 --steps 4 --shard 0/1 --out events");
    let header = desk.header("spectra/shard.bin");
    assert_eq!(header["work"]["simulate"]["sections"][0], json!(["dndeta", 12]));
    for folder in ["spectra", "events"] {
        let warning = desk.header(&format!("{folder}/shard.bin"))["warnings"][0].clone();
        assert_eq!(warning["kind"], "coarse_steps");
        desk.run(&format!("merge {folder} --allow-missing --no-figures --out {folder}_merged"));
        let merged = desk.json(&format!("{folder}_merged/summary.json"));
        assert!(merged["warnings"].as_array().unwrap().contains(&warning["text"]));
    }
    desk.edit_header("spectra/shard.bin", |header| header["work"]["simulate"]["sections"][0][1] = json!(11));
    desk.refuses("merge spectra --allow-missing", "its tally does not fit its bins");
}

#[cfg(unix)]
mod signals {
    use std::process::{Child, Command, Stdio};
    use std::time::{Duration, Instant};

    use rand::{RngExt, SeedableRng};

    use crate::{Desk, SMALL};

    fn start(desk: &Desk, arguments: &str) -> Child {
        desk.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
    }

    fn send(signal: &str, child: &Child) {
        // It may have ended by itself.
        drop(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).output().unwrap());
    }

    /// Starts a run that is far too long to end, and waits until it has a checkpoint.
    fn start_endless(desk: &Desk, arguments: &str) -> Child {
        let mut child = start(desk, arguments);
        while !desk.path("out/checkpoint.bin").exists() {
            assert!(child.try_wait().unwrap().is_none());
            std::thread::sleep(Duration::from_millis(5));
        }
        child
    }

    #[test]
    #[ignore = "many long runs"]
    fn a_run_that_is_killed_at_random_moments_ends_with_the_same_bytes() {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let runs = [
            format!("simulate {SMALL} --no-figures --particles 6e6"),
            format!("simulate {SMALL} --no-figures --precision 1.5e-2 --estimator histogram"),
            "events --events 20 --format oscar --gzip".to_owned(),
        ];
        for run in runs {
            let (desk, begun) = (Desk::new(), Instant::now());
            desk.run(&format!("{run} --out calm"));
            let (duration, resume) =
                (begun.elapsed(), format!("{run} --out out --resume --checkpoint-every 0 --threads 1"));
            let mut stopped = 0;
            for signal in ["KILL", "TERM", "KILL", "INT", "KILL", "KILL"] {
                let mut child = start(&desk, &resume);
                std::thread::sleep(duration.mul_f64(random.random_range(0.0..0.5)));
                send(signal, &child);
                stopped += u32::from(!child.wait().unwrap().success());
                assert!(
                    !desk.path("out/summary.json").exists()
                        || desk.text("out/summary.json") == desk.text("calm/summary.json")
                );
            }
            assert!(stopped > 0);
            desk.run(&format!("{run} --out out --resume"));
            desk.assert_same_files("calm", "out");
        }
    }

    #[test]
    fn sigusr1_saves_a_checkpoint_and_the_run_goes_on() {
        let desk = Desk::new();
        let mut child =
            start_endless(&desk, &format!("simulate {SMALL} --particles 1e13 --checkpoint-every 1e9 --out out"));
        let saved = || std::fs::read(desk.path("out/checkpoint.bin")).unwrap();
        for _ in 0..2 {
            let before = saved();
            send("USR1", &child);
            while saved() == before {
                assert!(child.try_wait().unwrap().is_none());
                std::thread::sleep(Duration::from_millis(5));
            }
        }
        send("TERM", &child);
        assert_eq!(child.wait().unwrap().code(), Some(143));
    }

    #[test]
    fn a_running_or_interrupted_run_keeps_its_folder() {
        let desk = Desk::new();
        let run = format!("simulate {SMALL} --particles 1e13 --out out");
        let mut child = start_endless(&desk, &run);
        let intruders = ["solve --out out --force", "simulate --out out --resume"]
            .map(|arguments| desk.command(arguments).output().unwrap());
        send("TERM", &child);
        assert_eq!(child.wait().unwrap().code(), Some(143));
        for output in intruders {
            assert!(
                output.status.code() == Some(2)
                    && String::from_utf8_lossy(&output.stderr).contains("another run is writing")
            );
        }

        let saved = desk.files("out");
        desk.refuses(&run, "go on with --resume");
        desk.refuses(&format!("{run} --resume --seed 2"), "`seed = 1` against `seed = 2`");
        desk.refuses("events --out out --resume", "another command");
        desk.refuses("simulate --out out --force --particles 3", "too few");
        assert!(saved == desk.files("out"));
        desk.write("out/checkpoint.bin", "rdm-mc state 1\n");
        desk.refuses("simulate --out out --resume", "checkpoint.bin is damaged");
    }
}
