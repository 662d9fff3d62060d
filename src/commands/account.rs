//! The lines in which commands give an account of their runs.

use crate::analysis::{Effort, Totals};
use crate::config::keys;
use crate::error::counted;
use crate::{Comparison, Config, Spectra};

/// A count in groups of three digits.
pub fn grouped(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{} {:03}", grouped(count / 1000), count % 1000) }
}

/// A fraction in per cent, to two digits.
pub fn percent(fraction: f64) -> String {
    let decimals = if fraction > 0.0 { (-1.0 - fraction.log10().floor()).clamp(0.0, 12.0) } else { 0.0 };
    format!("{:.*} %", decimals as usize, 100.0 * fraction)
}

/// With the decimals that show `unit` to two digits.
pub fn to_unit(number: f64, unit: f64) -> String {
    format!("{number:.*}", if unit > 0.0 { (1.0 - unit.log10().floor()).clamp(0.0, 12.0) as usize } else { 0 })
}

pub fn with_error(value: f64, error: f64) -> String {
    format!("{} ± {}", to_unit(value, error), to_unit(error, error))
}

/// Rows of cells, in columns. The first is flush left, and the others flush right.
pub fn columns(rows: &[Vec<String>]) -> Vec<String> {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    let cell = |(column, cell): (usize, &String)| {
        if column == 0 { format!("  {cell:<0$}", width(0)) } else { format!("  {cell:>0$}", width(column)) }
    };
    rows.iter().map(|row| row.iter().enumerate().map(cell).collect::<String>().trim_end().to_owned()).collect()
}

/// The collision, and what was done about it.
pub fn headline(config: &Config, effort: Effort) -> String {
    let collision = config.collision();
    let method = if effort.steps == 0 {
        "Fokker–Planck grid".to_owned()
    } else {
        let (particles, most) =
            (grouped(effort.particles), if config.count(keys::STEPS).is_some() { "" } else { "up to " });
        let (scheme, seed) =
            (if config.word(keys::SCHEME) == "heun" { "Heun" } else { "Euler" }, config.settings().seed);
        let vector = crate::vector::Vector::chosen().map_or("", |vector| vector.name);
        format!("{particles} particles, {most}{} {scheme} steps, seed {seed}, {vector}", effort.steps)
    };
    let [projectile, target] = collision.mass_numbers;
    let nuclei = if projectile == target { projectile.to_string() } else { format!("{projectile} on {target}") };
    let time = config.real(keys::TIME);
    let time = if time < 1.0 { format!(", at δ = {time}") } else { String::new() };
    format!("A = {nuclei} at √s_NN = {} GeV{time}: {method}", collision.sqrt_s_nn)
}

/// χ² for each data set.
pub fn chi2_lines(spectra: &Spectra) -> Vec<String> {
    let row = |name: &str, chi2: f64, points: usize| {
        vec![name.to_owned(), "χ² =".to_owned(), format!("{chi2:.1}"), "for".to_owned(), counted(points, "point")]
    };
    let measured = spectra.comparisons.iter().filter(|comparison| comparison.points > 0);
    let shifted = |c: &Comparison| {
        let shift = 100.0 * c.normalisation_shift;
        let note = c.normalisation_pull.map(|pull| format!("with the model scaled by {shift:+.1} % ({pull:+.2} σ)"));
        row(&c.name, c.chi2, c.points).into_iter().chain(note).collect()
    };
    let mut rows: Vec<Vec<String>> = measured.map(shifted).collect();
    if rows.len() > 1 {
        rows.push(row("all", spectra.chi2(), spectra.points()));
    }
    columns(&rows)
}

/// The lines of χ², and how precise the model is. Where it `is_fitted`, its numerical errors are called so.
pub fn comparison_lines(spectra: &Spectra, effort: Effort, is_fitted: bool) -> Vec<String> {
    let mut lines = chi2_lines(spectra);
    let centre = spectra.dndeta.iter().find(|(bin, _)| (bin.rapidity.low..bin.rapidity.high).contains(&0.0));
    lines.extend(centre.map(|(bin, estimate)| match estimate.band {
        Some(band) if band > 0.0 => format!(
            "dN/dη = {} from the fit, ± {} numerical, for {bin}",
            with_error(estimate.value, band),
            to_unit(estimate.error, estimate.error)
        ),
        _ if is_fitted => format!("dN/dη = {} numerical, for {bin}", with_error(estimate.value, estimate.error)),
        _ => format!("dN/dη = {} for {bin}", with_error(estimate.value, estimate.error)),
    }));
    lines.extend(spectra.totals.as_ref().map(|Totals { all, .. }| {
        let shown = |value: Option<f64>, error: Option<f64>, unit: f64| Some(with_error(unit * value?, unit * error?));
        let pt = shown(all.mean_pt, all.mean_pt_error, 1.0).map(|pt| format!(", ⟨pT⟩ = {pt} GeV"));
        let energy = shown(all.energy_fraction, all.energy_fraction_error, 100.0);
        let energy = energy.map(|share| format!(", {share} % of the beams' energy"));
        format!(
            "{} hadrons{}{}{}",
            with_error(all.hadrons, all.hadrons_error),
            pt.unwrap_or_default(),
            energy.unwrap_or_default(),
            if is_fitted { "; these errors are numerical only" } else { "" }
        )
    }));
    let bias = if effort.step_bias > 0.0 {
        format!(", and its step bias at most about {}", percent(effort.step_bias.min(1.0)))
    } else {
        String::new()
    };
    lines.push(format!(
        "In the bins that are used, the model's error is at most {}{bias}",
        percent(spectra.precision())
    ));
    let unreached = spectra.used().iter().filter(|estimate| estimate.unreached).count();
    lines.extend(
        (unreached > 0).then(|| format!("No particle reached {unreached} of them; the column `unreached` marks those")),
    );
    let sparse = spectra.used().iter().filter(|estimate| estimate.sparse && !estimate.unreached).count();
    lines.extend(
        (sparse > 0).then(|| {
            format!("The errors of {sparse} of them rest on a few particles; the column `sparse` marks those")
        }),
    );
    lines
}
