//! Weighted paths follow the process, given its end.

use rdm_mc::Config;
use rdm_mc::internal::Monitor;
use rdm_mc::internal::analysis::{Histories, Statistics};
use rdm_mc::internal::monte_carlo::Path;
use rdm_mc::internal::spectrum::Variable::{self, H, Y};
use statrs::function::erf::erfc;

use crate::{FEW_BINS, PIONS, SIGMAS, TENSOR, assert_within, config, configured, with_rows};

/// The study, the statistics of its channels, and the paths that it hands out.
fn study(config: &Config) -> (Histories, Vec<Statistics>, Vec<Path>) {
    let (histories, mut paths) = (Histories::new(config, &Monitor::default()).unwrap(), Vec::new());
    let keep = |_, _, path: &Path| {
        paths.push(path.clone());
        Ok(())
    };
    let statistics = histories.run(keep, &Monitor::default()).unwrap();
    (histories, statistics, paths)
}

#[test]
#[ignore = "a long statistical study"]
fn a_rare_end_of_a_gaussian_process_has_its_closed_forms() {
    // Y(0) has the mean 1 and the variance 1/4, and relaxes as an Ornstein–Uhlenbeck process toward a unit Gaussian.
    let law = "central.initial=h*exp(-h^2-2*(y-1)^2) central.equilibrium=h*exp(-h^2/2-y^2/2) D_L=0.4";
    let cuts = "trajectories.channels=gg trajectories.end_y=5: trajectories.times=3";
    let variance = |delta: f64| 1.0 - 0.75 * (-0.8 * delta).exp();
    let z = (5.0 - (-0.4_f64).exp()) / variance(1.0).sqrt();
    let probability = erfc(z / 2.0_f64.sqrt()) / 2.0;
    let surplus = (-z * z / 2.0).exp() / (std::f64::consts::TAU * variance(1.0)).sqrt() / probability;
    for regime in ["", "D_T=0.5"] {
        let (histories, statistics, paths) = study(&config(&format!("{PIONS} {law} {cuts} {regime} run.steps=256")));
        let (own, [found, error]) = (&statistics[0], statistics[0].probability());
        assert!(histories.is_weighted && own.effective() >= 5000.0 && probability < 1e-7);
        assert_within(found, probability, SIGMAS * error, "the probability");
        for (snapshot, delta) in own.snapshots.iter().zip([0.0, 0.5, 1.0]) {
            let covariance = variance(delta) * (-0.4 * (1.0 - delta)).exp();
            let y = snapshot.moments(Y);
            assert_within(y.mean(), (-0.4 * delta).exp() + covariance * surplus, SIGMAS * y.error(), delta);
        }
        assert!(paths.len() as u64 == own.selected && paths.iter().all(|path| path.states[2].y >= 5.0));
        let (first, start) = (paths[..100].iter().map(|path| f64::from(path.states[0].y)), own.snapshots[0].moments(Y));
        assert_within(first.sum::<f64>() / 100.0, start.mean(), SIGMAS * start.deviation() / 10.0, "the first paths");
        let hadrons = histories.selected_hadrons(&statistics)[0];
        assert_within(paths.iter().map(|path| path.weight).sum(), hadrons, 1e-9 * hadrons, "the weights");
    }
}

#[test]
fn weighted_statistics_are_those_of_plain_counting() {
    let finite = format!("D_T=1 {TENSOR} collision.rapidity_shift=0.4");
    for regime in ["", &finite] {
        let cuts =
            "trajectories.channels=gq trajectories.end_eta=-1:1 trajectories.end_pt=0.5:2 trajectories.barrier=-1";
        let run = |weights: &str| {
            let method =
                format!("trajectories.weights={weights} trajectories.times=4 trajectories.paths=0 run.particles=1e5");
            study(&config(&format!("{PIONS} {regime} {cuts} {method}"))).1.remove(0)
        };
        let (weighted, plain) = (run("always"), run("never"));
        let ([a, a_error], [b, b_error]) = (weighted.probability(), plain.probability());
        assert_within(a, b, SIGMAS * a_error.hypot(b_error), "the probability");
        for (a, b) in weighted.snapshots.iter().zip(&plain.snapshots) {
            for [a, b] in Variable::ALL.map(|variable| [a.moments(variable), b.moments(variable)]) {
                assert_within(a.mean(), b.mean(), SIGMAS * a.error().hypot(b.error()), "a mean");
            }
        }
        let noise = SIGMAS * (weighted.effective().recip() + plain.effective().recip()).sqrt();
        assert_within(weighted.passed(), plain.passed(), noise / 2.0, "the part that passes");
        assert_within(weighted.correlation().unwrap(), plain.correlation().unwrap(), noise, "the correlation");
        // A median's error is half of the noise, times the slope of the quantiles.
        for [a, b] in [[&weighted.excursion, &plain.excursion], [&weighted.passage, &plain.passage]] {
            let slope = (b.at(0.6).unwrap() - b.at(0.4).unwrap()) / 0.2;
            assert_within(
                a.at(0.5).unwrap(),
                b.at(0.5).unwrap(),
                slope * noise / 2.0 / plain.passed().sqrt(),
                "a median",
            );
        }
    }
}

#[test]
#[ignore = "a long statistical study"]
fn hard_hadrons_under_friction_start_where_the_reference_has_them() {
    for (channel, pt, eta, start) in
        [("gg_pion", "9:11", 0.8, 7.14), ("gg_pion", "4:5", 0.8, 5.11), ("gg_proton", "6:8", 0.5, 4.02)]
    {
        let cuts =
            format!("trajectories.channels={channel} trajectories.end_pt={pt} trajectories.end_eta=-{eta}:{eta}");
        let own =
            study(&configured("friction2760", &format!("{cuts} trajectories.paths=0 trajectories.effective=1500")))
                .1
                .remove(0);
        let h = own.snapshots[0].moments(H);
        // The reference is good to 0.02.
        assert_within(h.mean(), start, 3.0 * h.error() + 0.02, channel);
    }
}

#[test]
#[ignore = "a long statistical study"]
fn a_selection_has_the_probability_of_the_grids_bin() {
    let cases = [
        ("friction2760", "", [-0.8, 0.8, 40.0, 50.0]),
        ("friction2760", "run.time=0.3", [1.0, 1.01, 9.99, 10.0]),
        ("pbpb2760", "", [6.0, 6.5, 20.0, 30.0]),
        ("pbpb2760", "", [11.0, 12.0, 0.3, 1.0]),
        ("pbpb2760_finite", "", [-0.5, 0.5, 20.0, 30.0]),
        ("pbpb2760_finite", "D_T=30", [2.0, 3.0, 10.0, 12.0]),
        ("ppb5020", "", [-3.0, -2.0, 8.0, 100.0]),
    ];
    for (preset, settings, [left, right, low, high]) in cases {
        let cuts = format!("trajectories.end_eta={left}:{right} trajectories.end_pt={low}:{high} trajectories.paths=0");
        let rows = format!("eta_low,eta_high,pt_low,pt_high\n{left},{right},{low},{high}");
        let config = with_rows(configured(preset, &format!("{FEW_BINS} {settings} {cuts}")), &rows);
        let (bin, grid) = rdm_mc::solve(&config).unwrap().comparisons.remove(0).model.remove(0);
        let (histories, statistics, _) = study(&config);
        let [found, error] = histories.selected_hadrons(&statistics).map(|hadrons| hadrons / bin.size());
        assert!(histories.effective_paths(&statistics) >= 5000.0, "{preset} {bin}");
        assert_within(found, grid.value, SIGMAS * error + grid.error, format!("{preset} {bin}"));
    }
}

#[test]
#[ignore = "a long statistical study"]
fn the_errors_of_weighted_paths_are_their_scatter() {
    const SEEDS: u32 = 60;
    let cuts = "trajectories.channels=gg_pion trajectories.end_pt=9:11 trajectories.paths=0 trajectories.effective=300";
    let run = |seed| {
        let own = study(&configured("friction2760", &format!("{PIONS} {cuts} run.seed={seed}"))).1.remove(0);
        let h = own.snapshots[0].moments(H);
        [own.probability(), [h.mean(), h.error()]]
    };
    let runs: Vec<_> = (0..SEEDS).map(run).collect();
    for quantity in 0..2 {
        let [values, errors] = [0, 1].map(|part| runs.iter().map(|run| run[quantity][part]).collect::<Vec<f64>>());
        let ratio = crate::deviation(&values) / crate::mean(&errors);
        assert_within(ratio, 1.0, 3.5 / f64::from(2 * SEEDS).sqrt(), "the scatter over the error");
    }
}
