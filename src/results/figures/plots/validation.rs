//! Particles against the grid or a table: spectra with their ratio, and the pulls of all bins.

use std::f64::consts::TAU;

use super::pull_map;
use super::selection::grouped;
use super::symbols::{self, PT_AXIS};
use crate::results::figures::chart::palette::{GREY, MODEL, PALE};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Point, Series, Tile};
use crate::results::figures::input::{Check, Results};

pub fn figures(results: &Results) -> Vec<Figure> {
    let verdict = results.verdict.as_ref();
    let rival = if verdict.is_some_and(|verdict| verdict.against.is_some()) { "table" } else { "grid" };
    let outcome =
        verdict.map_or("", |verdict| if verdict.passed { "validation passed: " } else { "validation failed: " });
    // Spectra are shown at the time at which the solution first fails, or else at the last.
    let last = results.checks.iter().map(|check| check.delta).fold(0.0, f64::max);
    let failure = verdict.and_then(|verdict| verdict.first_failure);
    let time = failure.filter(|&delta| results.checks.iter().any(|check| check.delta == delta)).unwrap_or(last);
    let shown = results.checks.iter().filter(|check| check.h.is_none() && check.delta == time);
    let (joint, plain): (Vec<&Check>, Vec<&Check>) = shown.partition(|check| check.bin.pt.is_some());
    let along_rapidity =
        fullest(grouped(plain, |check| (&check.table, &check.source, check.bin.axis, &check.bin.hadrons)));
    let along_pt = fullest(grouped(joint, |check| (&check.table, &check.source, check.bin.window())));
    let subject = |check: &Check, words: String| {
        let source = (!check.source.is_empty()).then(|| symbols::source(&check.source));
        let more = source.into_iter().chain((time < last).then(|| symbols::time(time)));
        more.fold(format!("{outcome}{words}"), |heading, word| format!("{heading}, {word}"))
    };

    let mut figures = Vec::from_iter(pull_map::figure(&results.checks, outcome, rival, time));
    if let Some(checks) = along_rapidity {
        let heading = subject(checks[0], symbols::hadrons(&checks[0].bin.hadrons));
        figures.push(spectrum(Figure::new("validation", heading), checks, rival));
    }
    if let Some(checks) = along_pt {
        let heading = subject(checks[0], symbols::window(&checks[0].bin));
        figures.push(spectrum(Figure::new("validation_pt", heading), checks, rival));
    }
    if !results.checks.is_empty() {
        figures.push(pulls(Figure::new("validation_pulls", format!("{outcome}all bins")), &results.checks, rival));
    }
    figures
}

/// The spectrum with the most bins, and of those the most central.
fn fullest(spectra: Vec<Vec<&Check>>) -> Option<Vec<&Check>> {
    let distance = |checks: &[&Check]| checks[0].bin.rapidity.centre().abs();
    spectra.into_iter().max_by(|a, b| a.len().cmp(&b.len()).then(distance(b).total_cmp(&distance(a))))
}

fn spectrum(figure: Figure, mut checks: Vec<&Check>, rival: &str) -> Figure {
    let centre = |check: &Check| check.bin.span().centre();
    checks.sort_by(|a, b| centre(a).total_cmp(&centre(b)));
    let bin = &checks[0].bin;
    let places = checks.iter().flat_map(|check| check.bin.span().edges().into_iter().chain([centre(check)]));
    let x = match bin.pt {
        Some(_) => Axis::logarithmic(PT_AXIS, places).padded(0.02, 0.02),
        None => Axis::linear(symbols::rapidity(bin.axis), places),
    };
    let points = |scale: fn(&Check) -> f64| {
        let point =
            |c: &&Check| Point { x: centre(c), y: c.particles / scale(c), error: c.error / scale(c), filled: true };
        checks.iter().map(point).collect::<Vec<Point>>()
    };
    let values = checks.iter().flat_map(|check| [check.model, check.particles]);
    let y = Axis::of_yields(symbols::density(bin), values, bin.pt.is_some());
    let curve = Series::line(checks.iter().map(|check| (centre(check), check.model)), MODEL, 2.0, Dash::Solid);
    let particles = Series::points(points(|_| 1.0), Marker::cycle(0)).labelled("particles");

    let ratios = points(|check| check.model);
    let reach = typical_reach(&ratios);
    let ratio = Axis::linear(format!("particles / {rival}"), [1.0 - reach, 1.0 + reach]).padded(0.1, 0.1);
    let lower =
        [Series::line(x.ends().map(|x| (x, 1.0)), MODEL, 1.0, Dash::Solid), Series::points(ratios, Marker::cycle(0))];
    figure.stack([Panel::new(&x, y, 270.0, [curve.labelled(rival), particles]), Panel::new(&x, ratio, 130.0, lower)])
}

/// How far from 1 most ratios reach. The noisy bins in the tails would hide the precise ones, and where the model
/// is nearly 0 a ratio may have any size.
fn typical_reach(ratios: &[Point]) -> f64 {
    const LARGEST_ERROR: f64 = 0.05;
    const REACHES: [f64; 2] = [1e-5, 1.0];
    let telling = ratios.iter().filter(|point| point.y.is_finite() && point.error < LARGEST_ERROR);
    let mut reaches: Vec<f64> = telling.map(|point| (point.y - 1.0).abs() + point.error).collect();
    reaches.sort_by(f64::total_cmp);
    reaches.get(reaches.len() * 4 / 5).map_or(REACHES[1], |reach| reach.clamp(REACHES[0], REACHES[1]))
}

/// The outermost bars take every pull beyond them.
fn pulls(figure: Figure, checks: &[Check], rival: &str) -> Figure {
    const BARS: usize = 48;
    const REACH: f64 = 6.0;
    const WIDTH: f64 = 2.0 * REACH / BARS as f64;
    let mut counts = [0.0; BARS];
    for check in checks.iter().filter(|check| !check.pull.is_nan()) {
        counts[(((check.pull + REACH) / WIDTH) as usize).min(BARS - 1)] += 1.0;
    }
    let bars = counts.iter().enumerate().filter(|&(_, &count)| count > 0.0).map(|(index, &count)| {
        let low = index as f64 * WIDTH - REACH;
        Tile { x: [low, low + WIDTH], y: [0.0, count], colour: PALE }
    });
    let peak = counts.iter().sum::<f64>() * WIDTH / TAU.sqrt();
    let normal = (-120..=120).map(|i| f64::from(i) * REACH / 120.0).map(|x| (x, peak * libm::exp(-x * x / 2.0)));
    let series = [
        Series::boxes(bars, GREY, Dash::Solid),
        Series::line(normal, MODEL, 2.0, Dash::Solid).labelled("standard normal distribution"),
    ];
    let x = Axis::linear(format!("pull of the particles against the {rival}"), [-REACH, REACH]);
    figure.row([Panel::new(&x, Axis::of_yields("bins", counts.into_iter().chain([peak]), false), 280.0, series)])
}
