//! The collision, as a figure names it.

use super::symbols;
use crate::results::figures::input::Results;

/// By charge number, from the neutron on.
const ELEMENTS: &str = "n H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr \
    Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os \
    Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U";
/// A and Z of the usual beams.
const BEAMS: [(u64, u64); 11] =
    [(1, 1), (2, 1), (3, 2), (16, 8), (20, 10), (27, 13), (63, 29), (129, 54), (197, 79), (208, 82), (238, 92)];

/// Z only matters for events, so it is often left at that of lead. Where it cannot be right, A decides.
fn nucleus(a: u64, z: u64) -> String {
    let stable = a as f64 / (1.98 + 0.0155 * (a as f64).powf(2.0 / 3.0));
    let is_right = (z as f64 - stable).abs() < 1.0 + 0.04 * stable && (z != 82 || (204..=208).contains(&a));
    let z = if is_right { Some(z) } else { BEAMS.iter().find(|beam| beam.0 == a).map(|beam| beam.1) };
    match (a, z.and_then(|z| ELEMENTS.split_whitespace().nth(z as usize))) {
        (1, Some("H")) => "p".to_owned(),
        (2, Some("H")) => "d".to_owned(),
        (_, Some(symbol)) => symbol.to_owned(),
        _ => format!("(*A* = {a})"),
    }
}

/// The nuclei, the centrality, the energy, and a time before the end. The class is the one that the data sets agree on,
/// or else the configured one.
fn words(results: &Results) -> [Option<String>; 4] {
    let summary = &results.summary;
    let nuclei = summary.mass_numbers.zip(summary.charge_numbers);
    let nuclei = nuclei.map(|(a, z)| format!("{}–{}", nucleus(a[0], z[0]), nucleus(a[1], z[1])));
    let mut stated = results.data.iter().filter_map(|set| set.centrality.as_deref());
    let centrality = stated.next().filter(|first| stated.all(|other| other == *first));
    let configured = summary.centrality.map(|[low, high]| format!("{low}–{high} %"));
    let energy = symbols::energy(summary.sqrt_s_nn);
    [nuclei, centrality.map(symbols::text).or(configured), Some(energy), summary.time.map(symbols::time)]
}

fn is_common(index: usize, all: &[&Results]) -> bool {
    all.iter().all(|results| words(results)[index] == words(all[0])[index])
}

/// What all results have in common, word by word.
pub fn common(all: &[&Results]) -> Vec<String> {
    let mut words: Vec<String> =
        (0..4).zip(words(all[0])).filter(|word| is_common(word.0, all)).filter_map(|word| word.1).collect();
    words.iter_mut().rev().skip(1).for_each(|word| word.push(','));
    words
}

/// A result's name, with what it does not have in common with the others.
pub fn named(name: &str, results: &Results, all: &[&Results]) -> String {
    let own = (0..4).zip(words(results)).filter(|word| !is_common(word.0, all)).filter_map(|word| word.1);
    own.fold(symbols::text(name), |label, word| format!("{label}, {word}"))
}
