//! A build of rdm-mc, and the measurements of its whole processes. CPU time and memory need Linux.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub struct Program {
    binary: PathBuf,
    desk: tempfile::TempDir,
    /// The instruction set, if it is not the best.
    pub vector: &'static str,
}

/// Of the children that have ended.
fn cpu_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    fields.skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

fn run(command: &mut Command) {
    assert!(command.status().unwrap().success(), "{command:?}");
}

impl Program {
    pub fn present() -> Self {
        Self { binary: env!("CARGO_BIN_EXE_rdm-mc").into(), desk: tempfile::tempdir().unwrap(), vector: "" }
    }

    /// Built from the repository's history.
    pub fn of_commit(commit: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(commit);
        if !folder.exists() {
            run(Command::new("git")
                .args(["clone", "--quiet", "--no-checkout", env!("CARGO_MANIFEST_DIR")])
                .arg(&folder));
        }
        run(Command::new("git").args(["checkout", "--quiet", "--force", commit]).current_dir(&folder));
        // Cargo would otherwise take it for a member of the workspace that it lies in.
        let manifest = folder.join("Cargo.toml");
        std::fs::write(&manifest, std::fs::read_to_string(&manifest).unwrap() + "\n[workspace]\n").unwrap();
        let build = ["build", "--quiet", "--release", "--locked", "--target-dir", "target"];
        run(Command::new(env!("CARGO")).args(build).current_dir(&folder));
        Self { binary: folder.join("target/release/rdm-mc"), ..Self::present() }
    }

    fn start(&self, arguments: &str, out: &str) -> Child {
        let mut command = Command::new(&self.binary);
        command.args(arguments.split_whitespace()).args(["--quiet", "--force", "--out", out]);
        if !self.vector.is_empty() {
            command.env("RDM_MC_VECTOR", self.vector);
        }
        command.current_dir(&self.desk).stderr(Stdio::null()).spawn().unwrap()
    }

    /// The seconds that so many processes take at once.
    pub fn together(&self, arguments: &str, processes: usize) -> f64 {
        let begun = Instant::now();
        let children: Vec<Child> = (0..processes).map(|out| self.start(arguments, &out.to_string())).collect();
        assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()), "{arguments}");
        begun.elapsed().as_secs_f64()
    }

    pub fn seconds(&self, arguments: &str) -> f64 {
        (0..3).map(|_| self.together(arguments, 1)).fold(f64::INFINITY, f64::min)
    }

    pub fn cpu(&self, arguments: &str) -> f64 {
        let before = cpu_seconds();
        self.together(arguments, 1);
        cpu_seconds() - before
    }

    fn one_thread(&self, options: &str, particles: f64, steps: f64) -> f64 {
        self.seconds(&format!("simulate {options} --no-figures --threads 1 --particles {particles} --steps {steps}"))
    }

    /// Nanoseconds on one core. Both runs have so many steps that the same number of last ones is averaged over.
    pub fn step(&self, options: &str, particles: f64) -> f64 {
        1e9 * (self.one_thread(options, particles, 1024.0) - self.one_thread(options, particles, 512.0))
            / 512.0
            / particles
    }

    /// Nanoseconds on one core for drawing and binning a particle, given those of a step.
    pub fn drawing(&self, options: &str, step: f64) -> f64 {
        1e9 * (self.one_thread(options, 2e7, 16.0) - self.one_thread(options, 1e4, 16.0)) / 2e7 - 16.0 * step
    }

    /// 1 / (mean relative variance × CPU time) over the fitted points, with the variance from the scatter between
    /// seeds. Also the time, and the largest relative scatter.
    pub fn figure_of_merit(&self, options: &str, seeds: u32) -> [f64; 3] {
        let run = |seed: u32| (self.cpu(&format!("simulate {options} --seed {seed}")), self.fitted_points());
        let (times, runs): (Vec<f64>, Vec<Vec<f64>>) = (0..seeds).map(run).unzip();
        let variance = |point: usize| {
            let mean = runs.iter().map(|run| run[point]).sum::<f64>() / f64::from(seeds);
            runs.iter().map(|run| (run[point] / mean - 1.0).powi(2)).sum::<f64>() / f64::from(seeds - 1)
        };
        let (variances, time) =
            ((0..148).map(variance).collect::<Vec<f64>>(), times.iter().sum::<f64>() / f64::from(seeds));
        [148.0 / (variances.iter().sum::<f64>() * time), time, variances.iter().copied().fold(0.0, f64::max).sqrt()]
    }

    /// Some columns of the last run's comparison with a data set.
    fn columns<const N: usize>(&self, data: &str, names: [&str; N]) -> Vec<[f64; N]> {
        let mut reader = csv::Reader::from_path(self.desk.path().join(format!("0/compare/{data}.csv"))).unwrap();
        let rows = reader.deserialize::<std::collections::HashMap<String, f64>>().map(Result::unwrap);
        rows.map(|row| names.map(|name| row[name])).collect()
    }

    fn fitted_points(&self) -> Vec<f64> {
        let rows = ["alice_pbpb2760_dndeta", "alice_pbpb2760_pt", "atlas_pbpb2760_pt_eta"]
            .map(|data| self.columns(data, ["used", "model"]));
        rows.concat().iter().filter(|[used, _]| *used == 1.0).map(|[_, model]| *model).collect()
    }

    /// The largest relative error of the last run in ALICE's bins up to a pT, in per cent.
    pub fn tail_error(&self, pt: f64) -> f64 {
        let rows = self.columns("alice_pbpb2760_pt", ["pt_high", "model", "model_error"]);
        100.0 * rows.iter().filter(|row| row[0] <= pt).map(|[_, model, error]| error / model).fold(0.0, f64::max)
    }

    /// In MB.
    pub fn peak_memory(&self, arguments: &str) -> f64 {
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
