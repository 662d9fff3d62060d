//! The bins on which figures draw the model beside the data. Stored shards rely on them, so they must not change.

use crate::config::Config;
use crate::spectrum::{Bin, Interval, Sign};

const MOST_WINDOWS: usize = 12;
/// A data set with more windows for one species is a joint measurement, and has other figures.
const MOST_OF_A_SET: usize = 2;
/// A curve along η or y has at most this many bins, which is as many as a figure can show.
const MOST_RAPIDITY_BINS: usize = 400;

/// The hadrons that a bin counts.
fn hadrons(bin: &Bin) -> (Option<&str>, Sign) {
    (bin.species.as_deref(), bin.sign)
}

/// The bins are 0.025 GeV wide up to 0.25 GeV, and then 10 % of their pT.
fn edges(highest: f64) -> Vec<f64> {
    let next = |&pt: &f64| (pt < highest).then(|| ((pt + (0.1 * pt).max(0.025)) * 1e3).round() / 1e3);
    std::iter::successors(Some(0.0), next).collect()
}

/// Fine bins in the windows of the measured pT spectra, window by window.
pub fn along_pt(config: &Config) -> Vec<Bin> {
    let mut windows: Vec<(Bin, f64)> = Vec::new();
    for data in config.data() {
        let mut own: Vec<(Bin, f64)> = Vec::new();
        for (bin, pt) in data.set.points.iter().filter_map(|point| Some((&point.bin, point.bin.pt?))) {
            let window = Bin { pt: None, ..bin.clone() };
            let siblings = own.iter().filter(|(other, _)| hadrons(other) == hadrons(bin)).count();
            match own.iter_mut().find(|(other, _)| *other == window) {
                Some((_, highest)) => *highest = highest.max(pt.high),
                None if siblings <= MOST_OF_A_SET => own.push((window, pt.high)),
                None => {}
            }
        }
        let is_lone =
            |window: &Bin| own.iter().filter(|(other, _)| hadrons(other) == hadrons(window)).count() <= MOST_OF_A_SET;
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

/// The range of `all`, which are the bins of dN/dη or dN/dy, again for each species and sign that is measured on that
/// axis. The sum of all charged hadrons needs no curve, because `all` hold it.
pub fn along_rapidity(config: &Config, all: &[Bin]) -> Vec<Bin> {
    let Some(axis) = all.first().map(|bin| bin.axis) else { return Vec::new() };
    let rows = config.data().iter().flat_map(|data| &data.set.points).map(|point| &point.bin);
    let mut kinds: Vec<&Bin> = Vec::new();
    for bin in rows.filter(|bin| bin.axis == axis && bin.pt.is_none() && hadrons(bin) != (None, Sign::Sum)) {
        if !kinds.iter().any(|known| hadrons(known) == hadrons(bin)) {
            kinds.push(bin);
        }
    }
    let ranges = all
        .chunks(all.len().div_ceil(MOST_RAPIDITY_BINS))
        .map(|run| Interval::new(run[0].rapidity.low, run[run.len() - 1].rapidity.high));
    kinds.into_iter().flat_map(|kind| ranges.clone().map(|rapidity| Bin { rapidity, ..kind.clone() })).collect()
}
