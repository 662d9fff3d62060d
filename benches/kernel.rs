//! The inner loops, for each instruction set: `cargo bench --bench kernel`.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rdm_mc::Config;
use rdm_mc::monte_carlo::{Block, Plan, Sampling};
use rdm_mc::physics::Fireballs;
use rdm_mc::vector::{BLOCK, Vector};

fn kernels(criterion: &mut Criterion) {
    for (preset, regime) in [("pbpb2760", "instant"), ("pbpb2760_finite", "finite")] {
        let (config, fireballs) = (Config::preset(preset).unwrap(), Fireballs::default());
        let model = config.model().unwrap();
        let mut group = criterion.benchmark_group(regime);
        group.throughput(Throughput::Elements(BLOCK as u64));
        for vector in Vector::available() {
            let plan = Plan { vector, ..Plan::new(&model, config.settings(), &fireballs).unwrap() };
            let (dynamics, key) = (plan.all_dynamics(&model, &fireballs).remove(0), plan.key(model.channels()[0], 0));
            let mut block = Block::new();
            group.bench_function(format!("start/{}", vector.name), |bencher| {
                bencher.iter(|| dynamics.start(&mut block, key, BLOCK, Sampling::Independent));
            });
            dynamics.start(&mut block, key, BLOCK, Sampling::Independent);
            group.bench_function(format!("step/{}", vector.name), |bencher| {
                bencher.iter(|| dynamics.advance(&mut block, 0..1));
            });
        }
    }
}

criterion_group!(benches, kernels);
criterion_main!(benches);
