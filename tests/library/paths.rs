//! Trajectories and their statistics.

use rdm_mc::internal::Monitor;
use rdm_mc::internal::analysis::Histories;
use rdm_mc::internal::monte_carlo::{Block, Dynamics, Key, Path, Sampling, Watch, trace};
use rdm_mc::internal::spectrum::Variable::{H, Y};
use statrs::function::erf::erfc;

use crate::schemes::processes;
use crate::{FEW_BINS, PIONS, SIGMAS, TENSOR, assert_within, config, deviation, mean, reference_rows};

fn watch(times: usize) -> Watch {
    let times = (0..times).map(|time| time as f64 / (times - 1) as f64).collect();
    Watch { times, barrier: 1.0, shift: 0.0, positions: true, in_momentum_space: false }
}

fn traced(dynamics: &Dynamics, key: Key, len: usize, watch: &Watch) -> Vec<Path> {
    let paths = trace(dynamics, key, len, 1.0, watch);
    (0..len).map(|lane| paths.path(lane)).collect()
}

fn central_paths(settings: &str, watch: &Watch, particles: u64) -> Vec<Path> {
    let (dynamics, key) = processes(&format!("{PIONS} {settings}")).remove(0);
    Block::split(key, particles).flat_map(|(key, len)| traced(&dynamics, key, len, watch)).collect()
}

#[track_caller]
fn assert_mean(values: impl Iterator<Item = f64>, expected: f64, what: &str) {
    let values: Vec<f64> = values.collect();
    assert_within(mean(&values), expected, SIGMAS * deviation(&values) / (values.len() as f64).sqrt(), what);
}

#[test]
fn recording_changes_nothing() {
    for settings in [
        "",
        "D_T=1",
        "equilibrium.tail_exponent=-inf",
        TENSOR,
        &format!("D_T=1 {TENSOR}"),
        "*.equilibrium=h*exp(-h^2-(y-1)^2/8)",
    ] {
        let (dynamics, key) = processes(&format!("{PIONS} {settings}")).remove(1);
        let mut block = Block::new();
        dynamics.sample(&mut block, key, 500, Sampling::Independent);
        let (sparse, dense) = (traced(&dynamics, key, 500, &watch(2)), traced(&dynamics, key, 500, &watch(334)));
        for (lane, (sparse, dense)) in sparse.iter().zip(&dense).enumerate() {
            assert_eq!((dense.states[333].h, dense.states[333].y), (block.h[lane], block.y[lane]));
            assert_eq!((sparse.states[0], sparse.states[1]), (dense.states[0], dense.states[333]));
            assert_eq!((sparse.passage, sparse.excursion), (dense.passage, dense.excursion));
        }
    }
}

#[test]
fn trajectories_are_the_particles_that_simulate_counts() {
    let config = config(&format!("{FEW_BINS} run.particles=2e4 run.estimator=histogram binning.eta=1,2"));
    let histories = Histories::new(&config, &Monitor::default()).unwrap();
    let mut counts = [0.0; 9];
    let count = |_, channel, path: &Path| {
        let end = path.states[20];
        let index = histories.channels.iter().position(|other| *other == channel).unwrap();
        counts[index] +=
            f64::from((1.0..2.0).contains(&rdm_mc::internal::physics::pseudorapidity(end.h.into(), end.y.into())));
        Ok(())
    };
    let statistics = histories.run(count, &Monitor::default()).unwrap();
    let parts = rdm_mc::simulate(&config).unwrap().dndeta.remove(0).1.parts;
    for ((count, part), channel) in counts.iter().zip(parts).zip(&statistics) {
        // Replicas of one particle more weigh theirs a little less, which is far below the noise of other particles.
        let weight = histories.model.hadrons(channel.channel) / channel.simulated as f64;
        assert_within(
            part / weight,
            *count,
            0.02 * count.sqrt() + 64.0 * count.sqrt() / channel.simulated as f64,
            "the count",
        );
    }
}

#[test]
fn free_diffusion_has_its_known_passages_and_excursions_at_any_step() {
    // A flow this wide has no drift, so Y is a Brownian motion of variance 2 D_L δ = δ.
    let paths = central_paths("D_L=0.5 *.flow_rapidity=20 run.steps=16", &watch(8), 200_000);
    let start = |path: &Path| f64::from(path.states[0].y);
    for delta in [0.5_f64, 1.0] {
        let surplus = |path: &Path| {
            f64::from(f64::from(path.passage) <= delta) - erfc((start(path) - 1.0).abs() / (2.0 * delta).sqrt())
        };
        assert_mean(paths.iter().map(surplus), 0.0, "the first passage");
    }
    assert_mean(
        paths.iter().map(|path| path.excursion.into()),
        std::f64::consts::FRAC_PI_2.sqrt(),
        "the largest excursion",
    );
    let stride = |path: &Path| f64::from(path.states[3].y - path.states[2].y).powi(2);
    assert_mean(paths.iter().map(stride), 1.0 / 7.0, "the variance between two times that are no steps");
}

#[test]
fn a_particle_without_diffusion_flies_straight() {
    for path in central_paths("D_L=0 D_T=0", &watch(4), 100) {
        let (h, y) = (f64::from(path.states[0].h), f64::from(path.states[0].y));
        assert_within(path.states[2].distance[0].into(), 2.0 / 3.0 * h.tanh() / y.cosh(), 1e-5, "pT/E");
        assert_within(path.states[2].distance[1].into(), 2.0 / 3.0 * y.tanh(), 1e-5, "pL/E");
    }
}

#[test]
#[ignore = "a long statistical study"]
fn momentum_space_converges_to_the_same_paths_and_ito_does_not() {
    for shapes in ["", TENSOR] {
        assert_momentum_space_converges(shapes);
    }
}

fn assert_momentum_space_converges(shapes: &str) {
    let distance = |scheme: &str, steps: usize| {
        let ends = |in_momentum_space| {
            central_paths(
                &format!("D_T=1 {shapes} run.scheme={scheme} run.steps={steps}"),
                &Watch { in_momentum_space, ..watch(2) },
                1000,
            )
        };
        let gap =
            |(a, b): (Path, Path)| f64::from((a.states[1].h - b.states[1].h).hypot(a.states[1].y - b.states[1].y));
        mean(&ends(false).into_iter().zip(ends(true)).map(gap).collect::<Vec<_>>())
    };
    // Any convergence is of strong order ½ at least: 16 times the steps gain a factor of 4.
    let (coarse, fine) = (distance("heun", 128), distance("heun", 2048));
    assert!(fine < coarse / 4.0 && fine < 0.01, "{coarse} {fine}");
    // The Itô reading lacks a drift of about D in each coordinate.
    let (coarse, fine) = (distance("euler", 128), distance("euler", 2048));
    assert!(fine > 0.8 * coarse && fine > 0.3, "{coarse} {fine}");
}

#[test]
fn streamed_statistics_match_the_reference_and_respect_the_selection() {
    let run = |settings: &str| {
        let histories = Histories::new(
            &config(&format!("trajectories.channels=gq_proton trajectories.paths=0 run.particles=5e4 {settings}")),
            &Monitor::default(),
        )
        .unwrap();
        histories.run(|_, _, _| unreachable!("no path is asked for"), &Monitor::default()).unwrap().remove(0)
    };
    let (all, rows) = (run(""), reference_rows("moments"));
    for (snapshot, row) in [&all.snapshots[0], &all.snapshots[20]].into_iter().zip(&rows[10..]) {
        assert_within(
            -snapshot.moments(Y).mean(),
            row[3].parse().unwrap(),
            SIGMAS * snapshot.moments(Y).error(),
            "the mean of y",
        );
        assert_within(
            snapshot.moments(Y).deviation(),
            row[4].parse().unwrap(),
            SIGMAS * snapshot.moments(Y).error(),
            "the width of y",
        );
        assert_within(
            snapshot.moments(H).mean(),
            row[5].parse().unwrap(),
            SIGMAS * snapshot.moments(H).error(),
            "the mean of h",
        );
    }
    let central = run("trajectories.end_y=-0.5:0.5");
    let within = all.snapshots[20]
        .cells(Y)
        .filter(|([low, _], _)| (-0.5..0.5).contains(low))
        .map(|(_, count)| count)
        .sum::<f64>();
    assert_eq!(central.selected as f64, within);
    assert!(
        central.snapshots[0].moments(Y).mean() > all.snapshots[0].moments(Y).mean() + 0.3,
        "those that end in the middle began nearer to it"
    );
    // Without drift, Y(1) = Y(0) + noise of variance 2 D_L.
    let free = run("*.flow_rapidity=20");
    let expected = (1.0 + 2.0 * 0.769 / 2.2717_f64.powi(2)).sqrt().recip();
    assert_within(
        free.correlation().unwrap(),
        expected,
        SIGMAS * (1.0 - expected * expected) / 5e4_f64.sqrt(),
        "the correlation",
    );
}
