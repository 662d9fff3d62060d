//! Fine bins in the windows of the measured pT spectra, on which figures draw the model.

use crate::config::Config;
use crate::spectrum::{Bin, Interval};

const MOST_WINDOWS: usize = 12;
/// A data set with more windows for one species is a joint measurement, and has other figures.
const MOST_OF_A_SET: usize = 2;

/// 0.025 GeV wide up to 0.25 GeV, and then 10 % of their pT.
fn edges(highest: f64) -> Vec<f64> {
    let next = |&pt: &f64| (pt < highest).then(|| ((pt + (0.1 * pt).max(0.025)) * 1e3).round() / 1e3);
    std::iter::successors(Some(0.0), next).collect()
}

/// Window by window. Stored shards rely on them, so they must not change.
pub fn bins(config: &Config) -> Vec<Bin> {
    let mut windows: Vec<(Bin, f64)> = Vec::new();
    for data in config.data() {
        let mut own: Vec<(Bin, f64)> = Vec::new();
        for (bin, pt) in data.set.points.iter().filter_map(|point| Some((&point.bin, point.bin.pt?))) {
            let window = Bin { pt: None, ..bin.clone() };
            let siblings = own.iter().filter(|(other, _)| other.species == bin.species).count();
            match own.iter_mut().find(|(other, _)| *other == window) {
                Some((_, highest)) => *highest = highest.max(pt.high),
                None if siblings <= MOST_OF_A_SET => own.push((window, pt.high)),
                None => {}
            }
        }
        let is_lone =
            |window: &Bin| own.iter().filter(|(other, _)| other.species == window.species).count() <= MOST_OF_A_SET;
        for (window, highest) in own.iter().filter(|(window, _)| is_lone(window)) {
            match windows.iter_mut().find(|(other, _)| other == window) {
                Some((_, other)) => *other = other.max(*highest),
                None => windows.push((window.clone(), *highest)),
            }
        }
    }
    let fine = |(window, highest): (Bin, f64)| {
        let edges = edges(highest.clamp(2.0, 1e4));
        (1..edges.len()).map(move |i| Bin { pt: Some(Interval::new(edges[i - 1], edges[i])), ..window.clone() })
    };
    windows.into_iter().take(MOST_WINDOWS).flat_map(fine).collect()
}
