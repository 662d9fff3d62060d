//! A build of rdm-mc, and the measurements of its whole processes. CPU time and memory need Linux.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub struct Program {
    binary: PathBuf,
    desk: tempfile::TempDir,
    /// The instruction set, if it is not the best.
    pub vector: &'static str,
}

pub struct Merit {
    /// 1 / (mean relative variance × CPU time) over the fitted points.
    pub figure: f64,
    pub seconds: f64,
    pub largest_scatter: f64,
}

/// The CPU time of the children that have ended.
fn cpu_seconds() -> f64 {
    let stat = std::fs::read_to_string("/proc/self/stat").unwrap();
    let fields = stat.rsplit(')').next().unwrap().split_whitespace();
    fields.skip(13).take(2).map(|ticks| ticks.parse::<f64>().unwrap() / 100.0).sum()
}

impl Program {
    pub fn new(binary: impl AsRef<Path>) -> Self {
        let binary =
            binary.as_ref().canonicalize().unwrap_or_else(|_| panic!("{} is not there", binary.as_ref().display()));
        Self { binary, desk: tempfile::tempdir().unwrap(), vector: "" }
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

    /// The figure of merit of `simulate`, with variances from the scatter between seeds.
    pub fn merit(&self, options: &str, seeds: u32) -> Merit {
        let run = |seed: u32| (self.cpu(&format!("simulate {options} --seed {seed}")), self.fitted_points());
        let (times, runs): (Vec<f64>, Vec<Vec<[f64; 2]>>) = (0..seeds).map(run).unzip();
        let variance = |point: usize| {
            let mean = runs.iter().map(|run| run[point][0]).sum::<f64>() / f64::from(seeds);
            runs.iter().map(|run| (run[point][0] / mean - 1.0).powi(2)).sum::<f64>() / f64::from(seeds - 1)
        };
        let variances: Vec<f64> = (0..runs[0].len()).map(variance).collect();
        let seconds = times.iter().sum::<f64>() / f64::from(seeds);
        let largest_scatter = variances.iter().copied().fold(0.0, f64::max).sqrt();
        Merit { figure: variances.len() as f64 / (variances.iter().sum::<f64>() * seconds), seconds, largest_scatter }
    }

    /// Some columns of the last run's comparisons with all its data sets.
    fn columns<const N: usize>(&self, names: [&str; N]) -> Vec<[f64; N]> {
        let files = std::fs::read_dir(self.desk.path().join("0/compare")).unwrap();
        let mut paths: Vec<PathBuf> = files.map(|file| file.unwrap().path()).collect();
        paths.sort();
        let reader = |path| csv::ReaderBuilder::new().comment(Some(b'#')).from_path(path).unwrap();
        let rows = paths.iter().flat_map(|path| reader(path).into_deserialize::<HashMap<String, String>>());
        let number = |row: &HashMap<String, String>, name: &str| row.get(name)?.parse().ok();
        rows.map(Result::unwrap).map(|row| names.map(|name| number(&row, name).unwrap_or(f64::NAN))).collect()
    }

    /// The value and the error of each point in the last run's χ².
    pub fn fitted_points(&self) -> Vec<[f64; 2]> {
        let rows = self.columns(["used", "model", "model_error"]).into_iter();
        rows.filter(|[used, ..]| *used == 1.0).map(|[_, model, error]| [model, error]).collect()
    }

    /// The largest relative error of the last run's fitted points, in per cent.
    pub fn largest_error(&self) -> f64 {
        100.0 * self.fitted_points().iter().map(|[model, error]| error / model).fold(0.0, f64::max)
    }

    /// The same for all measured bins up to a pT.
    pub fn tail_error(&self, pt: f64) -> f64 {
        let rows = self.columns(["pt_high", "model", "model_error"]);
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
