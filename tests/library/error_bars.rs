//! Errors that rest on a few particles are marked, and the others hold.

use rayon::prelude::*;
use rdm_mc::{Spectra, simulate, solve};

use crate::{PIONS, SIGMAS, assert_within, config, mean, with_rows};

#[test]
fn a_channel_that_no_particle_brings_to_a_bin_adds_to_its_error() {
    let config = config("run.particles=5e4 central.flow_rapidity=0 fragmentation.flow_rapidity=20");
    let (particles, grid) = (simulate(&config).unwrap(), solve(&config).unwrap());
    let rows = || particles.pt_eta.iter().zip(&grid.pt_eta);
    for ((bin, a), (_, b)) in rows().filter(|(row, _)| !row.1.sparse) {
        assert_within(a.value, b.value, 6.0 * a.error + b.error + 1e-3 * b.value, bin);
    }
    let marked = |low: f64| rows().filter(|(row, _)| row.0.rapidity.low == low && row.1.sparse).count();
    assert!(marked(-7.0) > 0 && marked(0.0) == 0);
}

#[test]
fn forks_go_to_the_used_bins_and_bias_no_others() {
    let settings = "D_T=1 *.transverse_shape=1/mt fragmentation.multiplicity=0 run.particles=1e5 \
                    binning.joint_eta=-5,-4,-0.5,0.5,4,5 binning.pt=0.2:2:12";
    let config = config(&format!("{PIONS} {settings}"));
    let exact = solve(&config).unwrap().pt_eta;
    // The mean relative variance at midrapidity and at forward rapidities, where one window is used.
    let variances = |window: &str| {
        let rows = format!("eta_low,eta_high,pt_low,pt_high\n{window},0.2,2");
        let table = simulate(&with_rows(config.clone(), &rows)).unwrap().pt_eta;
        for ((bin, a), (_, b)) in table.iter().zip(&exact) {
            assert_within(a.value, b.value, SIGMAS * a.error + b.error + 2e-3 * b.value, bin);
        }
        [-0.5, 4.0].map(|low| {
            let own = table.iter().filter(|(bin, _)| bin.rapidity.low == low);
            mean(&own.map(|(_, estimate)| (estimate.error / estimate.value).powi(2)).collect::<Vec<_>>())
        })
    };
    let (central, forward) = (variances("-0.5,0.5"), variances("4,5"));
    assert!(central[0] < 1.5 * forward[0] && central[1] > 2.0 * forward[1], "{central:?} {forward:?}");
}

#[test]
#[ignore = "a long statistical study"]
fn unmarked_bins_have_pulls_of_unit_width() {
    let cases = [
        "",
        "central.flow_rapidity=0 fragmentation.flow_rapidity=20",
        "run.estimator=histogram",
        "D_T=1",
        "D_T=10",
        "D_T=1 *.transverse_shape=1/mt",
        // The forks then go to midrapidity alone.
        r#"D_T=1 data=[{builtin="alice_pbpb2760_pt"}]"#,
        r#"D_T=1 *.transverse_shape=1/mt data=[{builtin="alice_pbpb2760_pt"}]"#,
    ];
    let width = |settings: &str| {
        let rows =
            |spectra: Spectra| [spectra.dndeta, spectra.dndy, spectra.pt_eta].concat().into_iter().map(|row| row.1);
        let exact: Vec<_> = rows(solve(&config(&format!("data=[] {settings}"))).unwrap()).collect();
        let pulls = |seed: u64| -> Vec<f64> {
            let own =
                rows(simulate(&config(&format!("data=[] {settings} run.particles=5e4 run.seed={seed}"))).unwrap());
            own.zip(&exact)
                .filter(|(a, _)| !a.sparse)
                .map(|(a, b)| (a.value - b.value) / a.error.hypot(b.error))
                .collect()
        };
        // In the instant limit all pT share their particles, so a run has only about 20 independent pulls.
        let seeds = if settings.contains("D_T") { 6 } else { 48 };
        let pulls: Vec<f64> = (1..=seeds).into_par_iter().flat_map(pulls).collect();
        let width = (pulls.iter().map(|pull| pull * pull).sum::<f64>() / pulls.len() as f64).sqrt();
        println!(
            "{settings}: {width:.3} in {:.0} % of the bins",
            100.0 * pulls.len() as f64 / (seeds as usize * exact.len()) as f64
        );
        width
    };
    let widths = cases.map(width);
    assert!(widths.iter().all(|width| (0.9..=1.1).contains(width)), "{widths:?}");
}
