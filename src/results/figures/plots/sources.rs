//! The thin lines that show each source's part of a spectrum.

use plotters::style::RGBColor;

use super::curve::Curve;
use super::selection::grouped;
use super::symbols::{self, BACKWARD, CENTRAL, FORWARD};
use crate::results::figures::chart::palette::{BLACK, DISTINCT, GREY};
use crate::results::figures::chart::{Axis, Dash, Series};

/// The central source is drawn by species if it has at most this many. More would crowd the legend.
const MOST_SPECIES: usize = 4;
/// Two lines are drawn as one if they are nowhere further apart than this part of the axis.
const ALIKE: f64 = 0.006;
const WIDTH: f64 = 1.3;

type Points = Vec<(f64, f64)>;

/// Colours, then dashes, and then a finer line tell the parts apart.
fn line(points: Points, rank: usize) -> Series {
    let colours: Vec<RGBColor> = DISTINCT.into_iter().chain([BLACK]).collect();
    let round = rank / colours.len();
    let width = if round < Dash::KINDS { WIDTH } else { WIDTH / 2.0 };
    Series::line(points, colours[rank % colours.len()], width, Dash::cycle(round))
}

/// A line for each source that shows on the axis `y`.
pub fn lines(curve: &Curve, y: &Axis) -> Vec<Series> {
    let part = |source: &str, species: Option<&str>| {
        curve.part(source, species).filter(|points| points.iter().any(|&(_, value)| y.fraction(value) > 0.0))
    };
    let mut series = Vec::new();
    // The rank of the next colour. The central source's species keep theirs from figure to figure.
    let mut rank = 0;
    let mut is_backward_drawn = false;
    for channels in grouped(curve.channels(), |channel| &channel.source) {
        let source = channels[0].source.as_str();
        let Some(whole) = part(source, None) else { continue };
        let label = symbols::source(source);
        match source {
            CENTRAL => {
                let parts = channels.iter().enumerate().filter_map(|(index, channel)| {
                    let points = part(source, Some(&channel.species))?;
                    Some((index, points, format!("{label}, {}", symbols::species(&channel.species))))
                });
                let mut parts: Vec<(usize, Points, String)> = parts.collect();
                if parts.len() > MOST_SPECIES || parts.is_empty() {
                    parts = vec![(0, whole, label)];
                }
                for (index, points, label) in parts {
                    series.push(line(points, index).labelled(label));
                    rank = index + 1;
                }
            }
            FORWARD => {
                // Two dashed lines on top of each other would look like a third kind.
                is_backward_drawn = part(BACKWARD, None).is_some_and(|backward| are_alike(&whole, &backward, y));
                let label = if is_backward_drawn { format!("{FORWARD} and {BACKWARD}, each") } else { label };
                series.push(Series::line(whole, GREY, WIDTH, Dash::Long).labelled(label));
            }
            BACKWARD if is_backward_drawn => {}
            BACKWARD => series.push(Series::line(whole, GREY, WIDTH, Dash::Dotted).labelled(label)),
            _ => {
                series.push(line(whole, rank).labelled(label));
                rank += 1;
            }
        }
    }
    series
}

fn are_alike(a: &Points, b: &Points, y: &Axis) -> bool {
    a.iter().zip(b).all(|(a, b)| (y.fraction(a.1).max(0.0) - y.fraction(b.1).max(0.0)).abs() < ALIKE)
}
