//! The figures of `docs/speed.md`: `cargo bench --bench targets`. It fails if a claim of the README does not hold.
//!
//! Words after `--` pick from `kernel`, `default`, `finite` and `commands`. `--against BINARY` compares with another
//! build of rdm-mc instead. `PYTHON` names an interpreter that has numba.

mod program;

use std::path::Path;
use std::process::{Command, ExitCode};
use std::sync::atomic::{AtomicBool, Ordering};

use program::Program;
use rdm_mc::internal::monte_carlo::Vector;

const FINITE: &str = "pbpb2760_finite";
const HISTOGRAM: &str = "--estimator histogram";
const PARQUET: &str = "events friction2760 --format parquet --events 200";
/// The hadrons of those events, in millions.
const PARQUET_HADRONS: f64 = 200.0 * 17_350e-6;

static HAS_FAILED: AtomicBool = AtomicBool::new(false);

/// Nanoseconds a particle-step, the best of three.
fn peer() -> f64 {
    let run = |_| {
        let mut python = Command::new(std::env::var("PYTHON").unwrap_or_else(|_| "python3".to_owned()));
        let output = python.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peer_numba.py")).output().ok()?;
        String::from_utf8(output.stdout).ok()?.trim().parse::<f64>().ok()
    };
    (0..3).filter_map(run).reduce(f64::min).expect("the peer needs numba: `pip install numba`, or set PYTHON")
}

/// Prints a figure that depends on the machine.
fn show(what: &str, value: f64) {
    println!("{what:<84} {value:>10.3}");
}

/// Prints a figure that must lie in a range on any machine.
fn check(what: &str, value: f64, range: impl std::ops::RangeBounds<f64> + std::fmt::Debug) {
    let holds = range.contains(&value);
    println!("{what:<84} {value:>10.3}   {} {range:?}", if holds { "within" } else { "NOT WITHIN" });
    HAS_FAILED.fetch_or(!holds, Ordering::Relaxed);
}

/// Of so many pairs, that with the median ratio, since a shared machine's speed drifts.
fn in_turns(count: usize, pair: impl Fn() -> [f64; 2]) -> [f64; 2] {
    let mut pairs: Vec<[f64; 2]> = (0..count).map(|_| pair()).collect();
    pairs.sort_by(|a, b| (a[0] / a[1]).total_cmp(&(b[0] / b[1])));
    pairs[count / 2]
}

fn kernel(bench: &Program) {
    let [peer, step] = in_turns(3, || [peer(), bench.step("", 2e6)]);
    let counted = bench.step(HISTOGRAM, 1e6);
    let least_gain = match Vector::chosen().unwrap().name {
        "avx512" => 10.0,
        "avx2" => 4.0,
        _ => 0.0,
    };
    show("ns a step of the peer", peer);
    check("a step of the default estimator, times the peer's speed", peer / step, least_gain..);
    show("a step of independent particles, times the peer's speed", peer / counted);
    show("a step in two dimensions, in steps of one", bench.step(&format!("{FINITE} {HISTOGRAM}"), 3e5) / counted);
    show("drawing and binning a counted particle, in steps", bench.drawing(HISTOGRAM, counted) / counted);
    let run = "simulate --no-figures --particles";
    let [processes, threads] = in_turns(3, || {
        [bench.together(&format!("{run} 1e7 --threads 1"), 2), bench.together(&format!("{run} 2e7 --threads 2"), 1)]
    });
    show("two threads against two processes", processes / threads);
    check("MB for 10⁹ particles", bench.peak_memory(&format!("{run} 1e9 --steps 16")), ..200.0);
}

fn default_run(bench: &Program) {
    // The largest of 148 scatters, each from 16 seeds, lies up to a third above the largest error.
    let scatter = bench.merit("", 16).largest_scatter;
    check("largest scatter of a fitted point, in %", 100.0 * scatter, ..0.001 * 4.0 / 3.0);
    show("seconds for `simulate`", bench.seconds("simulate"));
    check("its largest error of a fitted point, in %", bench.largest_error(), ..0.001);
    let particles = bench.fitted_points();
    show("seconds for `solve`", bench.seconds("solve"));
    let differences = particles.iter().zip(bench.fitted_points()).map(|(own, grid)| (own[0] / grid[0] - 1.0).abs());
    check("largest difference between the two, in ppm", 1e6 * differences.fold(0.0, f64::max), ..20.0);
    show("seconds for `fit`", bench.seconds("fit"));
}

fn finite(bench: &Program) {
    for (preset, largest_error) in [("friction2760", 0.5), ("hadrons2760", 2.0)] {
        show(&format!("seconds for `simulate {preset}`"), bench.together(&format!("simulate {preset}"), 1));
        check("its largest error of a fitted point, in %", bench.largest_error(), ..largest_error);
        for command in [format!("solve {preset}"), format!("fit {preset} --engine grid")] {
            show(&format!("seconds for `{command}`"), bench.together(&command, 1));
        }
    }
    show("seconds for `fit friction2760`, with particles", bench.together("fit friction2760", 1));
    check("MB for `simulate hadrons2760`", bench.peak_memory("simulate hadrons2760"), ..200.0);
    for diffusivity in [1, 10, 100, 1000] {
        let set =
            ["central", "fragmentation"].map(|source| format!("--set {source}.transverse_diffusivity={diffusivity}"));
        let seconds = bench.together(&format!("simulate {}", set.join(" ")), 1);
        show(
            &format!("D_T = {diffusivity}: largest error up to 10 GeV after {seconds:.1} s, in %"),
            bench.tail_error(10.0),
        );
    }
}

fn commands(bench: &Program) {
    for format in ["hepmc3", "oscar", "csv", "parquet"] {
        let seconds = bench.seconds(&format!("events --events 200 --format {format}"));
        show(&format!("million hadrons a second as {format}"), 200.0 * 16_740e-6 / seconds);
    }
    show("the same for the friction model, as parquet", PARQUET_HADRONS / bench.seconds(PARQUET));
    for command in ["trajectories friction2760 --end-pt 9:11", "posterior"] {
        show(&format!("seconds for `{command}`"), bench.together(command, 1));
    }
}

/// Each figure is the factor by which this build is better than the other.
fn against(other: &mut Program, present: &mut Program) {
    let commands = ["simulate", "fit", "solve friction2760", "fit friction2760 --engine grid", PARQUET];
    for (arguments, pairs) in commands.into_iter().zip([5, 5, 7, 3, 3]) {
        let [before, now] = in_turns(pairs, || [other.cpu(arguments), present.cpu(arguments)]);
        show(&format!("`{arguments}`, {before:.2} against {now:.2} CPU-seconds"), before / now);
    }
    let [before, now] = [&*other, &*present].map(|program| program.merit("friction2760", 8));
    let what =
        format!("figure of merit of `simulate friction2760`, in {:.1} against {:.1} s", before.seconds, now.seconds);
    show(&what, now.figure / before.figure);
    if Vector::available().iter().any(|vector| vector.name == "avx2") {
        (other.vector, present.vector) = ("avx2", "avx2");
        let [before, now] = in_turns(3, || [&*other, &*present].map(|program| program.step("", 1e6)));
        show(&format!("a step with AVX2, {before:.2} against {now:.2} ns"), before / now);
    }
}

fn main() -> ExitCode {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let mut bench = Program::new(env!("CARGO_BIN_EXE_rdm-mc"));
    println!("instruction set: {}", Vector::chosen().unwrap().name);
    if let [option, binary] = &words[..]
        && option == "--against"
    {
        against(&mut Program::new(binary), &mut bench);
        return ExitCode::SUCCESS;
    }
    let parts =
        [("kernel", kernel as fn(&Program)), ("default", default_run), ("finite", finite), ("commands", commands)];
    if let Some(word) = words.iter().find(|word| parts.iter().all(|(name, _)| name != word)) {
        eprintln!("`{word}` is not known; give kernel, default, finite or commands, or --against BINARY");
        return ExitCode::FAILURE;
    }
    for (_, part) in parts.into_iter().filter(|(name, _)| words.is_empty() || words.iter().any(|word| word == name)) {
        part(&bench);
    }
    if HAS_FAILED.load(Ordering::Relaxed) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}
