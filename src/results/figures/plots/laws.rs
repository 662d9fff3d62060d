//! The parameters of a joint fit's parts, against their participants or their energy.

use super::selection::grouped;
use super::symbols;
use crate::results::figures::chart::{Axis, Figure, Marker, Panel, Point, Series, extent};
use crate::results::figures::input::{Number, Results};

const MOST_PANELS: usize = 12;

/// Logarithmic for positive values that span a wide range, since laws are mostly powers.
fn axis(title: String, values: Vec<f64>) -> Axis {
    let is_wide = extent(values.iter().copied()).is_some_and(|(low, high)| low > 0.0 && high > 6.0 * low);
    if is_wide { Axis::logarithmic(title, values) } else { Axis::linear(title, values) }.padded(0.08, 0.08)
}

/// It is drawn against the variable that takes more values. There is none if the parts differ in neither.
pub fn figure(numbers: &[Number], parts: &[(String, Results)]) -> Option<Figure> {
    let energies: Vec<f64> = parts.iter().map(|(_, own)| own.summary.sqrt_s_nn).collect();
    let participants: Vec<f64> = parts.iter().filter_map(|(_, own)| own.summary.participants).collect();
    let distinct = |values: &[f64]| grouped(values, |value| value.to_bits()).len();
    let (title, places) = if participants.len() == parts.len() && distinct(&participants) > distinct(&energies) {
        ("*N*_{part}".to_owned(), participants)
    } else {
        (symbols::parameter_axis("collision.sqrt_s_nn"), energies)
    };
    let x = axis(title, places.clone());
    let panel = |numbers: Vec<&Number>| {
        let point = |own: &&Number| {
            let x = places[parts.iter().position(|(name, _)| *name == own.part)?];
            Some(Point { x, y: own.value, error: own.error, filled: true })
        };
        let points: Vec<Point> = numbers.iter().filter_map(point).collect();
        let y = axis(symbols::parameter_axis(&numbers[0].key), points.iter().flat_map(|point| point.reach()).collect());
        Panel::new(&x, y, 190.0, [Series::points(points, Marker::cycle(0))])
    };
    let keys =
        grouped(numbers, |own| &own.key).into_iter().filter(|own| own.iter().any(|other| other.value != own[0].value));
    let mut panels = keys.take(MOST_PANELS).map(panel).peekable();
    let mut figure = Some(Figure::new("parameters", "the parameters of each part"))
        .filter(|_| distinct(&places) > 1 && panels.peek().is_some())?;
    while panels.peek().is_some() {
        figure = figure.row(panels.by_ref().take(2));
    }
    Some(figure)
}
