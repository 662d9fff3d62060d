//! The drift −∇Φ against y, at several h.

use super::selection::grouped;
use super::symbols;
use crate::results::figures::chart::palette::DISTINCT;
use crate::results::figures::chart::{Axis, Dash, Figure, Panel, Series, number};
use crate::results::figures::input::Force;

pub fn figure(forces: &[Force]) -> Option<Figure> {
    let channel = &forces.first()?.channel;
    let heading = format!("drift of the {}, {}", symbols::source(&channel.source), symbols::species(&channel.species));
    let x = Axis::linear("*y*", forces.iter().map(|force| force.y));
    let curves = grouped(forces, |force| force.h.to_bits());
    let panel = |(component, title): (usize, &str)| {
        let values = forces.iter().map(|force| force.components[component]);
        let y = Axis::linear(title, values.chain([0.0])).padded(0.08, 0.08);
        let lines = curves.iter().enumerate().map(|(index, curve)| {
            let points = curve.iter().map(|force| (force.y, force.components[component]));
            let line = Series::line(points, DISTINCT[index % DISTINCT.len()], 1.7, Dash::cycle(index));
            if component == 0 { line.labelled(format!("*h* = {}", number(curve[0].h, 4))) } else { line }
        });
        Panel::new(&x, y, 190.0, [Series::level(0.0, Dash::Solid)].into_iter().chain(lines))
    };
    Some(Figure::new("drift", heading).stack(["−∂Φ/∂*h*", "−∂Φ/∂*y*"].into_iter().enumerate().map(panel)))
}
