//! Every speed target, beside the first release and the numba peer in the same run: `cargo bench --bench targets`.
//!
//! Words after `--` pick from `release`, `friction`, `kernel`, `precision` and `commands`. `PYTHON` names an
//! interpreter that has numba.

mod program;

use std::path::Path;
use std::process::Command;

use program::Program;
use rdm_mc::internal::monte_carlo::Vector;

const RELEASE: &str = "7ed43bc";
const FINITE: &str = "pbpb2760_finite";
const HISTOGRAM: &str = "--estimator histogram";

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
    println!("{what:<78} {value:>10.3}   target ≥ {target:<6} {}", if value >= target { "met" } else { "MISSED" });
}

fn at_most(what: &str, value: f64, target: f64) {
    println!("{what:<78} {value:>10.3}   target ≤ {target:<6} {}", if value <= target { "met" } else { "MISSED" });
}

/// Of seven pairs, that with the median ratio, since a shared machine's speed drifts.
fn in_turns(pair: impl Fn() -> [f64; 2]) -> [f64; 2] {
    let mut pairs: Vec<[f64; 2]> = (0..7).map(|_| pair()).collect();
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    pairs[3]
}

fn kernel(bench: &Program, peer: f64) {
    let [step, default_step] = [HISTOGRAM, ""].map(|options| bench.step(options, 4e6));
    let (rest, default_rest) = (bench.drawing(HISTOGRAM, step), bench.drawing("", default_step));
    let step_2d = bench.step(&format!("{FINITE} {HISTOGRAM}"), 1e6);
    println!(
        "ns a step: peer {peer:.2}, counting {step:.3}, default estimator {default_step:.3}, two dimensions {step_2d:.3}"
    );
    at_least("a step, times the peer (independent particles)", peer / step, 4.0);
    at_least("a step, times the peer (default estimator)", peer / default_step, 4.0);
    at_most("a step in two dimensions, in steps of one", step_2d / step, 4.0);
    at_most("drawing and binning, in steps (counting)", rest / step, 16.0);
    at_most("drawing and binning, in steps (default estimator)", default_rest / default_step, 16.0);
    let run = "simulate --no-figures --particles";
    let [processes, threads] = in_turns(|| {
        [bench.together(&format!("{run} 2e7 --threads 1"), 2), bench.together(&format!("{run} 4e7 --threads 2"), 1)]
    });
    at_least("two threads against two processes", processes / threads, 0.9);
    let tables = ["", HISTOGRAM, FINITE].map(|options| bench.seconds(&format!("{run} 1e3 {options}")));
    at_most("seconds for all tables, the slowest of three modes", tables.into_iter().fold(0.0, f64::max), 0.3);
    at_most("MB for 10⁹ particles", bench.peak_memory(&format!("{run} 1e9 --steps 16")), 200.0);
}

fn precision(bench: &Program, peer: f64) {
    // Plain counting: its variance for one particle, at the cost of 32 of the peer's steps and nothing else.
    let [merit, time, _] = bench.figure_of_merit(&format!("{HISTOGRAM} --particles 2e6 --steps 32 --no-figures"), 16);
    let baseline = merit * time / (2e6 * 32.0 * peer * 1e-9);
    let [merit, _, scatter] = bench.figure_of_merit("", 16);
    at_least("figure of merit of the default run, times plain counting's", merit / baseline, 100.0);
    at_most("largest scatter of a fitted point, in ppm", 1e6 * scatter, 1000.0);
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

fn commands(bench: &Program) {
    at_most("seconds to solve, instant limit", bench.seconds("solve --no-figures"), 0.3);
    at_most("seconds to solve, two dimensions", bench.seconds(&format!("solve {FINITE} --no-figures")), 5.0);
    at_most("seconds to fit at 2.76 TeV", bench.seconds("fit"), 10.0);
    for format in ["hepmc3", "oscar", "csv"] {
        let seconds = bench.seconds(&format!("events --events 200 --format {format}"));
        at_least(&format!("million particles a second as {format}"), 200.0 * 16_740e-6 / seconds, 2.0);
    }
}

fn release(present: &mut Program) {
    let mut old = Program::of_commit(RELEASE);
    for arguments in ["fit", "fit --engine grid", &format!("solve {FINITE}")] {
        let [before, now] = in_turns(|| [old.cpu(arguments), present.cpu(arguments)]);
        at_least(&format!("`{arguments}`, {before:.2} against {now:.2} CPU-seconds"), before / now, 5.0);
    }
    for (preset, seeds, target) in [("pbpb2760", 16, 3.0), (FINITE, 6, 5.0)] {
        let [before, now] = [&old, &*present].map(|program| program.figure_of_merit(preset, seeds));
        let [was, is] = [before, now].map(|[_, time, scatter]| format!("{:.4} % in {time:.1} s", 100.0 * scatter));
        at_least(&format!("merit of {preset}, {was} against {is}"), now[0] / before[0], target);
    }
    if Vector::available().iter().any(|vector| vector.name == "avx2") {
        (old.vector, present.vector) = ("avx2", "avx2");
        let [before, now] = in_turns(|| [&old, &*present].map(|program| program.step("", 1e6)));
        at_least(&format!("a step with AVX2, {before:.2} against {now:.2} ns"), before / now, 1.3);
        present.vector = "";
    }
}

fn friction(bench: &Program) {
    at_most("seconds for `solve friction2760`", bench.seconds("solve friction2760"), 1.0);
    let (seconds, error) = (bench.seconds("simulate friction2760"), bench.tail_error(50.0));
    at_most(
        &format!("seconds for `simulate friction2760` to 1 %, from {error:.2} % in {seconds:.1} s"),
        seconds * error * error,
        5.0,
    );
    for (engine, target) in [("grid", 20.0), ("mc", 120.0)] {
        let arguments = format!("fit friction2760 --engine {engine}");
        at_most(&format!("seconds for `{arguments}`"), bench.together(&arguments, 1), target);
    }
    at_most("MB for `fit friction2760`", bench.peak_memory("fit friction2760"), 200.0);
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let wanted = |part: &str| words.is_empty() || words.iter().any(|word| word == part);
    let mut bench = Program::present();
    println!("instruction set: {}", Vector::chosen().unwrap().name);
    if wanted("release") {
        release(&mut bench);
    }
    if wanted("friction") {
        friction(&bench);
    }
    if wanted("kernel") {
        kernel(&bench, peer());
    }
    if wanted("precision") {
        precision(&bench, peer());
    }
    if wanted("commands") {
        commands(&bench);
    }
}
