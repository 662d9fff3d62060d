//! Δχ² along each profiled parameter, next to the parabola that the covariance implies.

use super::{correlation, symbols};
use crate::results::figures::chart::palette::{DISTINCT, MODEL, PALE, tint};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Point, Series};
use crate::results::schema::{FitReport, Profile};

/// Intervals and limits are read off below this Δχ².
const HIGHEST: f64 = 9.0;

pub fn figure(fit: &FitReport) -> Option<Figure> {
    let profiled: Vec<(&String, &Profile)> =
        fit.keys.iter().filter_map(|key| Some((key, fit.profiles.get(key)?))).collect();
    let has_parabola = profiled.iter().any(|(key, _)| minimum(fit, key).is_some());
    let has_limit = profiled.iter().any(|(_, profile)| profile.lower_limit.or(profile.upper_limit).is_some());
    let figure = Figure::new("profiles", correlation::heading(fit))
        .keys([scan(Vec::new()).labelled("profile"), interval([0.0; 2]).labelled("68 % interval")])
        .keys(has_limit.then(|| allowed([0.0; 2]).labelled("allowed at 95 %, one-sided")))
        .keys(has_parabola.then(|| parabola(Vec::new()).labelled("from the covariance")));
    let rows = profiled.chunks(2).map(|pair| pair.iter().map(|(key, profile)| panel(fit, key, profile)));
    (!profiled.is_empty()).then(|| rows.fold(figure, Figure::row))
}

/// The best value and its error.
fn minimum(fit: &FitReport, key: &str) -> Option<(f64, f64)> {
    fit.parameters.get(key).and_then(|parameter| parameter.value.zip(parameter.error))
}

fn scan(points: Vec<(f64, f64)>) -> Series {
    Series::line(points, MODEL, 1.7, Dash::Solid)
}

fn parabola(points: Vec<(f64, f64)>) -> Series {
    Series::line(points, DISTINCT[0], 1.3, Dash::Short)
}

fn allowed(ends: [f64; 2]) -> Series {
    Series::band(ends.map(|x| (x, [f64::MIN, f64::MAX])), tint(DISTINCT[4]))
}

fn interval(ends: [f64; 2]) -> Series {
    Series::band(ends.map(|x| (x, [f64::MIN, f64::MAX])), PALE)
}

fn panel(fit: &FitReport, key: &str, profile: &Profile) -> Panel {
    let samples = profile.values.iter().zip(&profile.delta_chi2);
    let samples: Vec<(f64, f64)> = samples.filter_map(|(value, rise)| value.zip(*rise)).collect();
    let title = symbols::parameter_axis(key);
    let values = samples.iter().map(|&(value, _)| value);
    // A scan of D_T spans decades, and its limit lies in the first.
    let spans_decades =
        samples.first().zip(samples.last()).is_some_and(|(low, high)| low.0 > 0.0 && high.0 > 50.0 * low.0);
    let scanned = if spans_decades { Axis::logarithmic(title, values) } else { Axis::linear(title, values) };
    let [first, last] = scanned.ends();
    let x = scanned.padded(0.04, 0.04);
    let y = Axis::linear("Δ*χ*^{2}", samples.iter().map(|&(_, rise)| rise.min(HIGHEST)).chain([0.0, 4.0]));

    let limited = profile.lower_limit.or(profile.upper_limit).is_some();
    let mut series = if limited {
        vec![
            allowed([profile.lower_limit.unwrap_or(first), profile.upper_limit.unwrap_or(last)]),
            Series::level(2.706, Dash::Dotted),
        ]
    } else {
        Vec::new()
    };
    // An interval without an end reaches as far as the scan.
    series.extend(profile.regions.iter().map(|[low, high]| interval([low.unwrap_or(first), high.unwrap_or(last)])));
    series.push(Series::level(1.0, Dash::Dotted));
    series.extend(minimum(fit, key).map(|(best, error)| {
        let values = (0..=100).map(|step| x.value(f64::from(step) / 100.0));
        parabola(values.map(|value| (value, ((value - best) / error).powi(2))).collect())
    }));
    let markers = samples.iter().filter(|&&(_, rise)| rise <= HIGHEST).map(|&(value, rise)| Point::exact(value, rise));
    series.extend([scan(samples.clone()), Series::points(markers, (Marker::Circle, MODEL))]);
    Panel::new(&x, y.padded(0.04, 0.06), 210.0, series)
}
