//! What each way to a smaller error gains: `cargo bench --bench techniques`.
//!
//! Each line adds one technique to those before it. The figure of merit is 1 / (mean relative variance × time),
//! with the variance from the scatter between seeds and the time that of the particles alone.

use std::time::Instant;

use rdm_mc::internal::Monitor;
use rdm_mc::internal::monte_carlo::{Plan, Settings, Simulation, Techniques};
use rdm_mc::internal::physics::Cache;
use rdm_mc::{Bin, Config};

const SEEDS: u32 = 16;

type Switch = (&'static str, fn(&mut Techniques));

fn merit(config: &Config, bins: &[Bin], particles: u64, techniques: Techniques) -> f64 {
    let (model, cache, mut seconds) = (config.model().unwrap(), Cache::default(), 0.0);
    let run = |seed: u32| {
        let settings = Settings { particles: Some(particles), seed: seed.into(), techniques, ..config.settings() };
        let mut simulation = Simulation::new(&model, Plan::new(&model, settings, &cache).unwrap(), bins);
        let begun = Instant::now();
        let all: Vec<usize> = (0..bins.len()).collect();
        simulation.focus_on(&all);
        simulation.allocate(&all, &Monitor::default()).unwrap();
        let spectrum = simulation.spectrum(&Monitor::default()).unwrap();
        seconds += begun.elapsed().as_secs_f64();
        spectrum
    };
    let runs: Vec<_> = (0..SEEDS).map(run).collect();
    let squares = |bin: usize| {
        let mean = runs.iter().map(|run| run[bin].value).sum::<f64>() / f64::from(SEEDS);
        runs.iter().map(|run| (run[bin].value / mean - 1.0).powi(2)).sum::<f64>()
    };
    ((0..bins.len()).map(squares).sum::<f64>() * seconds).recip()
}

fn ladder(title: &str, config: &Config, is_wanted: fn(&Bin) -> bool, particles: u64, switches: &[Switch]) {
    let points = config.data().iter().flat_map(|data| &data.set.points);
    let bins: Vec<Bin> = points.map(|point| point.bin.clone()).filter(is_wanted).collect();
    println!("{title} ({} bins, {particles} particles)", bins.len());
    let mut techniques = Techniques::PLAIN;
    let plain = merit(config, &bins, particles, techniques);
    let mut before = plain;
    for (name, switch) in switches {
        switch(&mut techniques);
        let now = merit(config, &bins, particles, techniques);
        println!("  {name:<14} × {:<8.2} in all × {:.1}", now / before, now / plain);
        before = now;
    }
}

fn main() {
    let [conditional, mirror, quasi_random, allocation, splitting, strides]: [Switch; 6] = [
        ("conditional", |techniques| techniques.conditional = true),
        ("mirror", |techniques| techniques.mirror = true),
        ("quasi-random", |techniques| techniques.quasi_random = true),
        ("allocation", |techniques| techniques.allocation = true),
        ("splitting", |techniques| techniques.splitting = true),
        ("strides", |techniques| techniques.strides = true),
    ];
    let fitted = |bin: &Bin| bin.pt.is_none_or(|pt| pt.high <= 2.0);
    let mut config = Config::preset("pbpb2760").unwrap();
    ladder(
        "The instant limit, pT < 2 GeV",
        &config,
        fitted,
        10_000_000,
        &[conditional, mirror, quasi_random, allocation],
    );
    for source in ["central", "fragmentation"] {
        config.set(&format!("{source}.transverse_diffusivity"), 10).unwrap();
    }
    let switches = [mirror, quasi_random, splitting];
    ladder("D_T = 10, dN/dη", &config, |bin| bin.pt.is_none(), 300_000, &switches);
    ladder("D_T = 10, pT < 2 GeV", &config, fitted, 300_000, &switches);
    ladder(
        "D_T = 10, pT from 5 to 10 GeV",
        &config,
        |bin| bin.pt.is_some_and(|pt| pt.low >= 5.0 && pt.high <= 10.0),
        300_000,
        &switches,
    );
    let switches = [mirror, quasi_random, splitting, strides, allocation];
    ladder("Friction, pT < 2 GeV", &Config::preset("friction2760").unwrap(), fitted, 200_000, &switches);
}
