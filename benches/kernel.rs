//! The inner loops, for each instruction set: `cargo bench --bench kernel`.

use std::time::Instant;

use rdm_mc::Config;
use rdm_mc::internal::monte_carlo::{BLOCK, Block, Plan, Sampling, Vector};
use rdm_mc::internal::physics::Cache;

/// The nanoseconds for a particle in the quickest of many rounds, which other processes disturb least.
fn time(mut work: impl FnMut()) -> f64 {
    const CALLS: u32 = 100;
    let round = |_| {
        let begun = Instant::now();
        (0..CALLS).for_each(|_| work());
        begun.elapsed().as_secs_f64()
    };
    1e9 * (0..200).map(round).fold(f64::INFINITY, f64::min) / f64::from(CALLS) / BLOCK as f64
}

fn main() {
    for (preset, regime) in [("pbpb2760", "instant"), ("pbpb2760_finite", "finite"), ("friction2760", "friction")] {
        let (config, cache) = (Config::preset(preset).unwrap(), Cache::default());
        let model = config.model().unwrap();
        for vector in Vector::available() {
            let plan = Plan { vector, ..Plan::new(&model, config.settings(), &cache).unwrap() };
            let (dynamics, key) = (plan.all_dynamics().remove(0), plan.key(model.channels()[0], 0));
            let mut block = Block::new();
            let start = time(|| dynamics.start(&mut block, key, BLOCK, Sampling::Independent));
            let step = time(|| dynamics.advance(&mut block, 0..1));
            println!("{regime:<9}{:<7} start {start:6.2} ns, step {step:6.2} ns", vector.name);
        }
    }
}
