//! The lines in which a fit gives its findings.

use super::account::{columns, to_unit, with_error};
use crate::analysis::Derived;
use crate::analysis::fit::{Fit, Parameter, Profile};
use crate::error::counted;

fn shown(number: f64) -> String {
    to_unit(number, number.abs() / 100.0)
}

fn parameter_row(parameter: &Parameter) -> Vec<String> {
    let unit = parameter.error.unwrap_or(parameter.value.abs() / 100.0);
    let error = parameter.error.map(|error| format!("± {}", to_unit(error, unit)));
    let noise = parameter.monte_carlo_error.zip(parameter.error);
    let remarks = [
        parameter.at_bound.then(|| "at its bound".to_owned()),
        (!parameter.constrained).then(|| "not constrained by the data".to_owned()),
        (error.is_some() && !parameter.parabolic).then(|| "not parabolic".to_owned()),
        parameter.prior.map(|[mean, sigma]| format!("prior {}", with_error(mean, sigma))),
        noise.map(|(noise, error)| format!("Monte Carlo noise {:.3} σ", noise / error)),
    ];
    let remarks: Vec<String> = remarks.into_iter().flatten().collect();
    vec![parameter.key.clone(), to_unit(parameter.value, unit), error.unwrap_or_default(), remarks.join(", ")]
}

fn derived_row(Derived { key, value, error }: &Derived) -> Vec<String> {
    let error = error.filter(|&error| error > 0.0);
    let unit = error.unwrap_or(value.abs() / 100.0);
    let shown = if value.is_finite() { to_unit(*value, unit) } else { value.to_string() };
    vec![
        key.clone(),
        shown,
        error.map(|error| format!("± {}", to_unit(error, unit))).unwrap_or_default(),
        "derived".to_owned(),
    ]
}

fn profile_line((key, profile): &(String, Profile)) -> String {
    let region = |ends: &[Option<f64>; 2]| match ends.map(|end| end.map(shown)) {
        [Some(low), Some(high)] => Some(format!("from {low} to {high}")),
        [Some(low), None] => Some(format!("from {low} on")),
        [None, Some(high)] => Some(format!("up to {high}")),
        [None, None] => None,
    };
    let regions = profile.regions.iter().filter_map(region).reduce(|a, b| format!("{a}, and {b}"));
    let findings = [
        regions.map(|regions| format!("{regions} at 68 %")),
        profile.lower_limit.map(|limit| format!("above {} at 95 %, one-sided", shown(limit))),
        profile.upper_limit.map(|limit| format!("below {} at 95 %, one-sided", shown(limit))),
    ];
    let findings = findings.into_iter().flatten().reduce(|a, b| format!("{a}; {b}"));
    format!("Profile of {key}: {}", findings.as_deref().unwrap_or("no limit within its bounds"))
}

/// A column for each of the lowest minima.
fn minima_lines(fit: &Fit) -> Vec<String> {
    const MOST_SHOWN: usize = 6;
    let (minima, starts) = (&fit.minima[..fit.minima.len().min(MOST_SHOWN)], fit.minima.iter().map(|m| m.starts).sum());
    match fit.minima.len() {
        1 if starts > 1 => return vec![format!("All {starts} starts led to this minimum")],
        1 => return Vec::new(),
        _ => {}
    }
    let row = |name: &str, cell: &dyn Fn(usize) -> String| {
        std::iter::once(name.to_owned()).chain((0..minima.len()).map(cell)).collect::<Vec<_>>()
    };
    let mut rows = vec![
        row("χ²", &|m| format!("{}{:.2}", if minima[m].converged { "" } else { "below " }, minima[m].chi2)),
        row("starts", &|m| minima[m].starts.to_string()),
    ];
    rows.extend(fit.parameters.iter().enumerate().map(|(i, p)| row(&p.key, &|m| shown(minima[m].values[i]))));
    let head = format!("{} distinct minima were met from {}:", fit.minima.len(), counted(starts, "start"));
    std::iter::once(head).chain(columns(&rows)).collect()
}

/// A joint fit has a table `by_part`. It takes the place of the derived numbers, and of the parts' own parameters unless
/// those need a remark.
pub fn findings(fit: &Fit, by_part: Vec<String>) -> Vec<String> {
    let is_listed = |own: &&Parameter| by_part.is_empty() || !own.key.contains('/') || own.at_bound || !own.parabolic;
    let derived = fit.derived.iter().filter(|_| by_part.is_empty()).map(derived_row);
    let parameters =
        columns(&fit.parameters.iter().filter(is_listed).map(parameter_row).chain(derived).collect::<Vec<_>>());
    parameters
        .into_iter()
        .chain(by_part)
        .chain(fit.profiles.iter().map(profile_line))
        .chain(minima_lines(fit))
        .collect()
}
