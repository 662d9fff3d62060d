//! Events that conserve their charges and four-momentum, and events with a trigger.

use std::collections::BTreeMap;

use rdm_mc::commands::{self, Column, Options};
use rdm_mc::{Config, simulate, solve};
use serde_json::Value;

use crate::{FEW_BINS, PIONS, SIGMAS, assert_within, config, configured, deviation, mean, stated_bias, with_rows};

/// The numbers of one row of `events.csv`.
type Row = BTreeMap<String, f64>;
/// A number that an event gives.
type Observable<'a> = &'a dyn Fn(&[Row]) -> f64;

/// The rows of each event, and the summary.
fn events(config: &Config) -> (Vec<Vec<Row>>, Value) {
    let outcome = commands::events(config, &Options::default()).unwrap();
    let summary: Value = serde_json::from_slice(&outcome.file("summary.json").unwrap()).unwrap();
    let mut rows: Vec<Row> = Vec::new();
    for (name, column) in outcome.table("events.csv").unwrap() {
        let cells = match column {
            Column::Reals(cells) => cells,
            Column::Integers(cells) => cells.into_iter().map(|cell| cell as f64).collect(),
            _ => continue,
        };
        rows.resize(cells.len(), Row::new());
        rows.iter_mut().zip(cells).for_each(|(row, cell)| _ = row.insert(name.clone(), cell));
    }
    let mut events = vec![Vec::new(); summary["events"].as_u64().unwrap() as usize];
    for row in rows {
        events[row["event"] as usize].push(row);
    }
    (events, summary)
}

/// Without the two remnants.
fn hadrons(event: &[Row]) -> &[Row] {
    &event[..event.len() - 2]
}

fn count(event: &[Row], pdg: f64) -> f64 {
    event.iter().filter(|row| row["pdg"].abs() == pdg).count() as f64
}

#[track_caller]
fn assert_mean(values: &[f64], expected: f64, allowance: f64, what: impl std::fmt::Display) {
    let error = deviation(values) / (values.len() as f64).sqrt();
    assert!(error < 0.05 * expected, "{what}: the test has no power");
    assert_within(mean(values), expected, SIGMAS * error + allowance, what);
}

const CONSERVE: &str = "events.conserve=true fragmentation.multiplicity=0";

#[test]
fn every_event_balances_its_charges_and_its_four_momentum() {
    let table =
        [(211, 0, 0), (321, 0, 1), (2212, 1, 0), (3122, 1, -1), (3334, 1, -3), (111, 0, 0), (1_000_010_020, 2, 0)];
    let species: Vec<String> = table.iter().map(|(pdg, ..)| format!("{{pdg={pdg},fraction=0.2}}")).collect();
    let settings = format!("{CONSERVE} events.count=200 central.multiplicity=20 species=[{}]", species.join(","));
    let config = config(&format!("{settings} collision.target_mass_number=197 collision.rapidity_shift=0.3"));
    let (mass, energy) = (0.939_f64, 1380.0_f64);
    let momentum = (energy * energy - mass * mass).sqrt();
    let (all_energy, all_pz) = (405.0 * energy, 11.0 * momentum);
    let (cosh, sinh) = (0.3_f64.cosh(), 0.3_f64.sinh());
    for event in events(&config).0 {
        let sum = |name: &str| event.iter().map(|row| row[name]).sum::<f64>();
        let net = |pdg: i32| {
            hadrons(&event)
                .iter()
                .filter(|row| row["pdg"].abs() == f64::from(pdg))
                .map(|row| row["pdg"].signum() as i32)
                .sum()
        };
        let nets: [i32; 7] = table.map(|(pdg, ..)| net(pdg));
        assert_eq!(sum("charge"), 164.0);
        assert_eq!(table.iter().zip(nets).map(|(kind, net)| kind.1 * net).sum::<i32>(), 0);
        assert_eq!(table.iter().zip(nets).map(|(kind, net)| kind.2 * net).sum::<i32>(), 0);
        let expected = [
            ("px", 0.0),
            ("py", 0.0),
            ("energy", all_energy * cosh + all_pz * sinh),
            ("pz", all_pz * cosh + all_energy * sinh),
        ];
        for (name, expected) in expected {
            assert_within(sum(name), expected, 1e-8, name);
        }
        let [projectile, target] = &event[event.len() - 2..] else { unreachable!() };
        assert_eq!([projectile["pdg"], target["pdg"]], [1_000_822_080.0, 1_000_821_970.0]);
        assert_eq!([projectile["mass"], target["mass"]], [208.0 * mass, 197.0 * mass]);
        assert_within(projectile["px"] / 208.0, target["px"] / 197.0, 1e-12, "the recoil");
        assert!(projectile["y"] > 5.0 && target["y"] < -5.0);
    }
}

#[test]
fn a_small_system_has_the_canonical_yields_and_states_them() {
    // The exact means are sums over the numbers of K⁺, K⁻, Λ and Λ̄. Pions and protons then have known net numbers.
    let means = [4.0, 1.2, 0.8, 0.4];
    let poisson = |mean: f64, n: i32| (1..=n).fold((-mean / 2.0).exp(), |p, k| p * mean / 2.0 / f64::from(k));
    // The probability of a net number, and the mean count that goes with it.
    let with_net = |mean: f64, net: i32| {
        let terms = (0..30).map(|k| (poisson(mean, k) * poisson(mean, k + net.abs()), f64::from(2 * k + net.abs())));
        let (sum, moment) = terms.fold((0.0, 0.0), |sums, (p, count)| (sums.0 + p, sums.1 + p * count));
        (sum, moment / sum)
    };
    let (mut norm, mut exact) = (0.0, [0.0; 4]);
    for lambdas in -8..=8 {
        let nets = [0, lambdas, -lambdas, lambdas];
        let each = [0, 1, 2, 3].map(|species| with_net(means[species], nets[species]));
        let probability: f64 = each.iter().map(|own| own.0).product();
        norm += probability;
        (0..4).for_each(|species| exact[species] += probability * each[species].1);
    }
    let species = "[{pdg=211,fraction=1},{pdg=321,fraction=0.3},{pdg=2212,fraction=0.2},{pdg=3122,fraction=0.1}]";
    let (events, summary) =
        events(&config(&format!("{CONSERVE} events.count=20000 central.multiplicity=4 species={species}")));
    for (index, (name, pdg)) in
        [("pion", 211.0), ("kaon", 321.0), ("proton", 2212.0), ("lambda", 3122.0)].into_iter().enumerate()
    {
        let expected = exact[index] / norm;
        assert_mean(&events.iter().map(|event| count(event, pdg)).collect::<Vec<_>>(), expected, 0.0, name);
        let lost = 1.0 - expected / means[index];
        assert_within(summary["suppression"][name].as_f64().unwrap(), lost, 0.03 * lost, name);
    }
}

#[test]
fn the_net_charge_of_a_window_has_the_variance_of_a_conserved_one() {
    const EVENTS: f64 = 1500.0;
    let config = config(&format!("{PIONS} {CONSERVE} events.count={EVENTS} central.multiplicity=150"));
    let (mut counts, mut charges) = (Vec::new(), Vec::new());
    for event in events(&config).0 {
        let inside = || hadrons(&event).iter().filter(|row| row["eta"] > -1.0);
        counts.push(inside().count() as f64);
        charges.push(inside().map(|row| row["charge"]).sum::<f64>());
    }
    let expected = (1.0 - mean(&counts) / 149.5) * mean(&counts);
    assert_within(deviation(&charges).powi(2), expected, SIGMAS * expected * (2.0 / EVENTS).sqrt(), "the variance");
}

#[test]
fn conserving_leaves_the_spectra_of_a_large_system() {
    let config = config(&format!("{FEW_BINS} binning.eta=-8:8:8 events.conserve=true events.count=8"));
    let (events, summary) = events(&config);
    for (bin, estimate) in solve(&config).unwrap().dndeta {
        let is_inside = |row: &&Row| (bin.rapidity.low..bin.rapidity.high).contains(&row["eta"]);
        let found = events.iter().flat_map(|event| hadrons(event)).filter(is_inside).count() as f64;
        let expected = 8.0 * 2.0 * estimate.value;
        assert_within(found, expected, SIGMAS * expected.sqrt(), bin);
    }
    let beyond = events.iter().flat_map(|event| hadrons(event)).filter(|row| row["energy"] > 1380.0).count();
    assert_eq!(summary["mean_beyond_beam"], beyond as f64 / 8.0);
}

#[test]
fn a_neutral_kaon_is_short_or_long_lived() {
    let (events, _) = events(&config("species=[{pdg=311,fraction=1}] events.count=1"));
    let [short, long] = [310.0, 130.0].map(|pdg| count(&events[0], pdg));
    assert_eq!(short + long, events[0].len() as f64);
    assert_within(short, long, SIGMAS * (short + long).sqrt(), "K⁰_S");
}

#[test]
fn weighted_events_are_the_ordinary_ones_with_a_hadron_in_the_window() {
    let species = "species=[{pdg=211,fraction=1},{pdg=2112,fraction=0.5}]";
    let small = format!("{species} central.multiplicity=8 fragmentation.multiplicity=1 collision.rapidity_shift=0.4");
    let is_inside = |row: &Row| row["pt"] >= 0.7 && (-1.0..3.0).contains(&row["eta"]);
    let ordinary = events(&config(&format!("{small} events.count=20000"))).0;
    let trigger = "events.trigger_pt=0.7: events.trigger_eta=-1:3 events.count=8000";
    let (triggered, summary) = events(&config(&format!("{small} {trigger}")));
    for event in &triggered {
        let inside = event.iter().filter(|row| is_inside(row)).count() as f64;
        assert_within(event[0]["weight"] * inside, summary["trigger_mean"].as_f64().unwrap(), 1e-12, "μ");
    }
    let inside = |event: &[Row], of: fn(&Row) -> f64| event.iter().filter(|row| is_inside(row)).map(of).sum::<f64>();
    let observables: [Observable; 6] = [
        &|_| 1.0,
        &|event| event.len() as f64,
        &|event| inside(event, |_| 1.0).powi(2),
        &|event| inside(event, |row| row["pt"]),
        &|event| inside(event, |row| row["eta"] + 1.0),
        &|event| inside(event, |row| f64::from(row["pdg"] == -2112.0)),
    ];
    for (index, observable) in observables.into_iter().enumerate() {
        let plain = |event: &Vec<Row>| if event.iter().any(is_inside) { observable(event) } else { 0.0 };
        let plain: Vec<f64> = ordinary.iter().map(plain).collect();
        let weighted: Vec<f64> = triggered.iter().map(|event| event[0]["weight"] * observable(event)).collect();
        assert_mean(&weighted, mean(&plain), SIGMAS * deviation(&plain) / (plain.len() as f64).sqrt(), index);
    }
}

#[test]
fn a_trigger_on_rare_hadrons_has_the_spectrum_of_the_particles() {
    let few = "central.multiplicity=2 fragmentation.multiplicity=0 events.count=3000 run.particles=1e5";
    let config = configured(
        "friction2760",
        &format!("{PIONS} {FEW_BINS} {few} events.trigger_pt=40:50 events.trigger_eta=-2:2"),
    );
    let config = with_rows(config, "eta_low,eta_high,pt_low,pt_high\n-2,2,40,42.7\n-2,2,42.7,50\n0.9,2,40,50");
    let events = events(&config).0;
    for (bin, estimate) in simulate(&config).unwrap().comparisons.remove(0).model {
        let pt = bin.pt.unwrap();
        let is_inside = |row: &&Row| {
            (bin.rapidity.low..bin.rapidity.high).contains(&row["eta"]) && (pt.low..pt.high).contains(&row["pt"])
        };
        let of_event =
            |event: &Vec<Row>| event.iter().filter(is_inside).map(|row| row["weight"]).sum::<f64>() / bin.size();
        let allowance = SIGMAS * estimate.error + stated_bias(&config) * estimate.value;
        assert_mean(&events.iter().map(of_event).collect::<Vec<_>>(), estimate.value, allowance, &bin);
    }
}
