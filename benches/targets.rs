//! Every speed target, beside the numba peer in the same run: `cargo bench --bench targets`.
//!
//! `PYTHON` names an interpreter that has numba. Times are those of whole processes, the best of a few.

use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

const FINITE: &str = "pbpb2760_finite";
const HISTOGRAM: &str = "--estimator histogram";

struct Bench(tempfile::TempDir);

impl Bench {
    fn start(&self, arguments: &str, out: &str) -> Child {
        let mut command = Command::new(env!("CARGO_BIN_EXE_rdm-mc"));
        command.args(arguments.split_whitespace()).args(["--quiet", "--force", "--out", out]);
        command.current_dir(&self.0).stderr(std::process::Stdio::null()).spawn().unwrap()
    }

    /// Of so many processes at once.
    fn together(&self, arguments: &str, processes: usize) -> f64 {
        let begun = Instant::now();
        let children: Vec<Child> = (0..processes).map(|out| self.start(arguments, &out.to_string())).collect();
        assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()), "{arguments}");
        begun.elapsed().as_secs_f64()
    }

    fn seconds(&self, arguments: &str) -> f64 {
        (0..3).map(|_| self.together(arguments, 1)).fold(f64::INFINITY, f64::min)
    }

    /// Nanoseconds on one core for a step, and for drawing and binning a particle.
    fn costs(&self, options: &str, particles: f64) -> [f64; 2] {
        let time = |particles: f64, steps: f64| {
            self.seconds(&format!(
                "simulate {options} --no-figures --threads 1 --particles {particles} --steps {steps}"
            ))
        };
        let (idle, few, many) = (time(1e4, 16.0), time(particles, 16.0), time(particles, 144.0));
        let step = (many - few) / 128.0;
        [step, few - idle - 16.0 * step].map(|seconds| 1e9 * seconds / particles)
    }

    /// 1 / (mean relative variance × time on one core) over the fitted points, with the variance from the scatter
    /// between seeds. Also the time, and the largest relative scatter.
    fn figure_of_merit(&self, options: &str) -> [f64; 3] {
        const SEEDS: u32 = 16;
        let run = |seed: u32| {
            (self.together(&format!("simulate {options} --threads 1 --seed {seed}"), 1), self.fitted_points())
        };
        let (times, runs): (Vec<f64>, Vec<Vec<f64>>) = (0..SEEDS).map(run).unzip();
        let variance = |point: usize| {
            let mean = runs.iter().map(|run| run[point]).sum::<f64>() / f64::from(SEEDS);
            runs.iter().map(|run| (run[point] / mean - 1.0).powi(2)).sum::<f64>() / f64::from(SEEDS - 1)
        };
        let (variances, time) =
            ((0..148).map(variance).collect::<Vec<f64>>(), times.iter().sum::<f64>() / f64::from(SEEDS));
        [148.0 / (variances.iter().sum::<f64>() * time), time, variances.iter().copied().fold(0.0, f64::max).sqrt()]
    }

    /// Some columns of the last run's comparison with a data set.
    fn columns<const N: usize>(&self, data: &str, names: [&str; N]) -> Vec<[f64; N]> {
        let mut reader = csv::Reader::from_path(self.0.path().join(format!("0/compare/{data}.csv"))).unwrap();
        let rows = reader.deserialize::<std::collections::HashMap<String, f64>>().map(Result::unwrap);
        rows.map(|row| names.map(|name| row[name])).collect()
    }

    fn fitted_points(&self) -> Vec<f64> {
        let rows = ["alice_pbpb2760_dndeta", "alice_pbpb2760_pt", "atlas_pbpb2760_pt_eta"]
            .map(|data| self.columns(data, ["used", "model"]));
        rows.concat().iter().filter(|[used, _]| *used == 1.0).map(|[_, model]| *model).collect()
    }

    /// The largest relative error of the last run in ALICE's bins up to a pT, in per cent.
    fn tail_error(&self, pt: f64) -> f64 {
        let rows = self.columns("alice_pbpb2760_pt", ["pt_high", "model", "model_error"]);
        100.0 * rows.iter().filter(|row| row[0] <= pt).map(|[_, model, error]| error / model).fold(0.0, f64::max)
    }

    /// In MB. It needs Linux.
    fn peak_memory(&self, arguments: &str) -> f64 {
        let (mut child, mut peak) = (self.start(arguments, "0"), f64::NAN);
        while child.try_wait().unwrap().is_none() {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            let kilobytes = status
                .lines()
                .find_map(|line| line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok());
            peak = kilobytes.map_or(peak, |kilobytes| kilobytes / 1e3);
            std::thread::sleep(Duration::from_millis(5));
        }
        peak
    }
}

/// Nanoseconds a particle-step, the best of three.
fn peer() -> f64 {
    let run = |_| {
        let mut python = Command::new(std::env::var("PYTHON").unwrap_or_else(|_| "python3".to_owned()));
        let output = python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peer_numba.py")).output().ok()?;
        String::from_utf8(output.stdout).ok()?.trim().parse::<f64>().ok()
    };
    (0..3).filter_map(run).reduce(f64::min).expect("the peer needs numba: `pip install numba`, or set PYTHON")
}

fn at_least(what: &str, value: f64, target: f64) {
    println!("{what:<68} {value:>10.3}   target ≥ {target:<6} {}", if value >= target { "met" } else { "MISSED" });
}

fn at_most(what: &str, value: f64, target: f64) {
    println!("{what:<68} {value:>10.3}   target ≤ {target:<6} {}", if value <= target { "met" } else { "MISSED" });
}

fn kernel(bench: &Bench, peer: f64) {
    let ([step, rest], [default_step, default_rest]) = (bench.costs(HISTOGRAM, 2e7), bench.costs("", 2e7));
    let [step_2d, _] = bench.costs(&format!("{FINITE} {HISTOGRAM}"), 5e6);
    println!(
        "ns a step: peer {peer:.2}, counting {step:.3}, default estimator {default_step:.3}, two dimensions {step_2d:.3}"
    );
    at_least("a step, times the peer (independent particles)", peer / step, 4.0);
    at_least("a step, times the peer (default estimator)", peer / default_step, 4.0);
    at_most("a step in two dimensions, in steps of one", step_2d / step, 4.0);
    at_most("drawing and binning, in steps (counting)", rest / step, 16.0);
    at_most("drawing and binning, in steps (default estimator)", default_rest / default_step, 16.0);
    let run = "simulate --no-figures --particles";
    // In turns, and the median, since a shared machine's speed drifts.
    let ratio =
        |_| bench.together(&format!("{run} 2e7 --threads 1"), 2) / bench.together(&format!("{run} 4e7 --threads 2"), 1);
    let mut ratios: Vec<f64> = (0..7).map(ratio).collect();
    ratios.sort_by(f64::total_cmp);
    at_least("two threads against two processes", ratios[3], 0.9);
    let tables = ["", HISTOGRAM, FINITE].map(|options| bench.seconds(&format!("{run} 1e3 {options}")));
    at_most("seconds for all tables, the slowest of three modes", tables.into_iter().fold(0.0, f64::max), 0.3);
    at_most("MB for 10⁹ particles", bench.peak_memory(&format!("{run} 1e9 --steps 16")), 200.0);
}

fn precision(bench: &Bench, peer: f64) {
    // Plain counting: its variance for one particle, at the cost of 32 of the peer's steps and nothing else.
    let [merit, time, _] = bench.figure_of_merit(&format!("{HISTOGRAM} --particles 2e6 --steps 32 --no-figures"));
    let baseline = merit * time / (2e6 * 32.0 * peer * 1e-9);
    let [merit, _, scatter] = bench.figure_of_merit("");
    at_least("figure of merit of the default run, times plain counting's", merit / baseline, 100.0);
    at_most("largest scatter of a fitted point, in %", 100.0 * scatter, 0.1);
    let (bare, whole) = (bench.seconds("simulate --no-figures"), bench.seconds("simulate"));
    at_most("seconds for the default run", whole, 1.0);
    at_most("the same, over that without figures", whole / bare, 2.0);
    at_most("largest error up to 50 GeV, in %", bench.tail_error(50.0), 1.0);
    for diffusivity in [1, 10, 100, 1000] {
        let set = format!(
            "--set central.transverse_diffusivity={diffusivity} --set fragmentation.transverse_diffusivity={diffusivity}"
        );
        let seconds = bench.together(&format!("simulate {set}"), 1);
        at_most(
            &format!("D_T = {diffusivity}: largest error up to 10 GeV after {seconds:.1} s, in %"),
            bench.tail_error(10.0),
            5.0,
        );
    }
}

fn commands(bench: &Bench) {
    at_most("seconds to solve, instant limit", bench.seconds("solve --no-figures"), 0.3);
    at_most("seconds to solve, two dimensions", bench.seconds(&format!("solve {FINITE} --no-figures")), 5.0);
    at_most("seconds to fit at 2.76 TeV", bench.seconds("fit"), 10.0);
    for format in ["hepmc3", "oscar", "csv"] {
        let seconds = bench.seconds(&format!("events --events 200 --format {format}"));
        at_least(&format!("million particles a second as {format}"), 200.0 * 16_740e-6 / seconds, 2.0);
    }
}

fn main() {
    let (bench, peer) = (Bench(tempfile::tempdir().unwrap()), peer());
    println!("instruction set: {}", rdm_mc::vector::Vector::chosen().unwrap().name);
    kernel(&bench, peer);
    precision(&bench, peer);
    commands(&bench);
}
