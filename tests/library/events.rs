//! What an event holds.

use rdm_mc::internal::monte_carlo::{Event, Generator, Options, Plan};
use rdm_mc::internal::physics::{Cache, Species};

use crate::{FEW_BINS, SIGMAS, assert_within, config, deviation, mean};

fn events(settings: &str, options: Options, count: u64) -> Vec<Event> {
    let (config, cache) = (config(settings), Cache::default());
    let model = config.model().unwrap();
    let generator = Generator::new(&model, Plan::new(&model, config.settings(), &cache).unwrap(), options);
    (0..count).map(|number| generator.event(number).unwrap()).collect()
}

#[test]
fn events_have_the_spectrum_of_the_model_and_no_preferred_charge_or_azimuth() {
    let hadrons: Vec<_> = events("", Options::default(), 30).into_iter().flat_map(|event| event.hadrons).collect();
    for (bin, estimate) in rdm_mc::solve(&config(&format!("{FEW_BINS} binning.eta=-8:8:16"))).unwrap().dndeta {
        let count = hadrons.iter().filter(|hadron| (bin.rapidity.low..bin.rapidity.high).contains(&hadron.eta)).count();
        assert_within(count as f64, 30.0 * estimate.value, SIGMAS * (30.0 * estimate.value).sqrt(), bin);
    }
    let noise = SIGMAS * (hadrons.len() as f64).sqrt();
    assert_within(hadrons.iter().map(|hadron| f64::from(hadron.charge)).sum(), 0.0, noise, "the charge");
    for harmonic in [1.0, 2.0] {
        let (sines, cosines) = hadrons
            .iter()
            .map(|hadron| (harmonic * hadron.py.atan2(hadron.px)).sin_cos())
            .fold((0.0, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
        assert_within(f64::hypot(sines, cosines), 0.0, noise, "the flow");
    }
    for hadron in &hadrons {
        let momentum = hadron.px.hypot(hadron.py).hypot(hadron.pz);
        assert_within(momentum.hypot(hadron.mass), hadron.energy, 1e-14 * hadron.energy, "the mass shell");
        assert_eq!(hadron.pdg, hadron.charge * [211, 321, 2212][hadron.channel.unwrap().species]);
    }
}

#[test]
fn multiplicities_are_poisson_or_fixed() {
    let central = |fixed_multiplicity| -> Vec<f64> {
        let events = events(
            "central.multiplicity=40.3 fragmentation.multiplicity=0",
            Options { fixed_multiplicity, ..Options::default() },
            2000,
        );
        assert!(events.iter().flat_map(|event| &event.hadrons).all(|hadron| hadron.channel.unwrap().source == 0));
        events.iter().map(|event| event.hadrons.len() as f64).collect()
    };
    let counts = central(false);
    assert_within(mean(&counts), 40.3, SIGMAS * (40.3_f64 / 2000.0).sqrt(), "the mean");
    assert_within(deviation(&counts).powi(2), 40.3, SIGMAS * 40.3 * (2.0_f64 / 2000.0).sqrt(), "the variance");
    assert!(central(true).iter().all(|&count| count == 40.0));
}

#[test]
fn cuts_only_leave_hadrons_out() {
    let (eta, pt) = (rdm_mc::Interval::new(-0.8, 0.8), rdm_mc::Interval::new(0.5, f64::INFINITY));
    let mut whole = events("", Options::default(), 1).remove(0);
    whole.hadrons.retain(|hadron| hadron.eta.abs() < 0.8 && hadron.pt > 0.5);
    assert_eq!(events("", Options { eta: Some(eta), pt: Some(pt), ..Options::default() }, 1), [whole]);
}

#[test]
fn charges_and_antiparticles_follow_from_the_code() {
    let known = [
        (211, 1, -211),
        (111, 0, 111),
        (311, 0, -311),
        (310, 0, 310),
        (-321, -1, 321),
        (2112, 0, -2112),
        (3312, -1, -3312),
        (2224, 2, -2224),
        (411, 1, -411),
        (11, -1, -11),
        (1_000_020_030, 2, -1_000_020_030),
    ];
    for (pdg, charge, antiparticle) in known {
        let species = Species { name: String::new(), mass: 1.0, fraction: 1.0, pdg };
        assert_eq!((species.charge(), species.antiparticle()), (charge, antiparticle), "{pdg}");
    }
}
