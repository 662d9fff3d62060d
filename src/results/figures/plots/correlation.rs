//! The correlations between a fit's parameters.

use super::symbols;
use crate::results::figures::chart::palette::{BLACK, PALE, SIGNED, WHITE};
use crate::results::figures::chart::{Axis, Figure, Panel, Series, Tile, number};
use crate::results::schema::FitReport;

/// With more parameters the cells are too narrow for their numbers.
const MOST_NUMBERED: usize = 12;

pub fn heading(fit: &FitReport) -> String {
    let failure = if fit.converged { "" } else { ", not converged" };
    format!("fit: *χ*^{{2}}/ndf = {}/{}{failure}", number(fit.chi2.unwrap_or(f64::NAN), 4), fit.ndf)
}

pub fn figure(fit: &FitReport) -> Option<Figure> {
    let names: Vec<String> = fit.keys.iter().map(|key| symbols::parameter(key).0).collect();
    let (size, scale) = (Some(names.len()).filter(|&size| size > 0)?, Axis::linear("correlation", [-1.0, 1.0]));
    let (mut tiles, mut numbers, mut any_missing) = (Vec::new(), Vec::new(), false);
    for (row, values) in fit.correlation.iter().take(size).enumerate() {
        for (column, &value) in values.iter().take(size).enumerate() {
            // The first row is at the top, as in a matrix.
            let (x, y) = (column as f64, (size - 1 - row) as f64);
            let colour = value.map_or(PALE, |value| SIGNED.at(scale.fraction(value)));
            tiles.push(Tile { x: [x, x + 1.0], y: [y, y + 1.0], colour });
            let ink = if value.is_some_and(|value| value.abs() > 0.75) { WHITE } else { BLACK };
            numbers.extend((size <= MOST_NUMBERED).then(|| Series::text((x + 0.5, y + 0.5), cell(value), ink)));
            any_missing |= value.is_none();
        }
    }
    // Columns that are too narrow for their names go by the numbers of their rows.
    let is_crowded = size > MOST_NUMBERED || fit.keys.iter().any(|key| key.contains('/'));
    let label = |(number, name): (usize, String)| {
        if is_crowded { (format!("{name} ({number})"), number.to_string()) } else { (name.clone(), name) }
    };
    let (names, columns): (Vec<String>, Vec<String>) = (1..).zip(names).map(label).unzip();
    let y = Axis::named(names.into_iter().rev().collect());
    let height = (48.0 * size as f64).clamp(120.0, 440.0).max(18.0 * size.min(100) as f64);
    let matrix = Panel::new(&Axis::named(columns), y, height, [Series::tiles(tiles)].into_iter().chain(numbers));
    let missing = any_missing.then(|| Series::band([], PALE).labelled("a parameter is held at its bound"));
    Some(Figure::new("correlation", heading(fit)).row([matrix]).row([Panel::colour_bar(&scale, SIGNED)]).keys(missing))
}

fn cell(value: Option<f64>) -> String {
    // Adding zero turns −0.00 into 0.00.
    let rounded = |value: f64| (value.clamp(-1.0, 1.0) * 100.0).round() / 100.0 + 0.0;
    value.map_or_else(|| "–".to_owned(), |value| format!("{:.2}", rounded(value)).replace('-', "−"))
}
