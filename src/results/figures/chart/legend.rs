//! The legend. It stands below the panels, where it can cover nothing, and the figure grows with it.

use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::page::{Drawn, Frame, Page, SMALL, font};
use super::painter::Painter;
use super::palette::{BLACK, WHITE};
use super::series::{Mark, Point, Series, Tile};
use crate::results::figures::render::{width, wrap};

const LINE: f64 = 19.0;
const SAMPLE: f64 = 28.0;
const INDENT: f64 = SAMPLE + 7.0;
const GAP: f64 = 16.0;
const MOST_LINES: usize = 4;
const MOST_ENTRIES: usize = 80;

struct Entry {
    sample: Option<Series>,
    lines: Vec<String>,
    left: f64,
    top: f64,
}

pub struct Legend {
    entries: Vec<Entry>,
    pub height: f64,
}

impl Legend {
    /// Short labels fill columns from the top down. Long ones follow, each across the whole width.
    pub fn new<'a>(series: impl Iterator<Item = &'a Series>, room: f64) -> Self {
        let mut items: Vec<_> = series.filter_map(|series| Some((series.label.clone()?, sample(series)))).collect();
        if items.len() > MOST_ENTRIES {
            let hidden = items.drain(MOST_ENTRIES - 1..).count();
            items.push((format!("and {hidden} more"), None));
        }
        let needed = |label: &str| INDENT + width(label, SMALL) + GAP;
        let (short, long): (Vec<_>, Vec<_>) =
            items.into_iter().partition(|(label, _)| needed(label) <= room / 2.0 + GAP / 2.0);
        let widest = short.iter().map(|(label, _)| needed(label)).fold(INDENT, f64::max);
        let columns = ((room + GAP) / widest).floor().clamp(1.0, 4.0);
        let rows = short.len().div_ceil(columns as usize);

        let mut legend = Self { entries: Vec::new(), height: rows as f64 * LINE };
        for (index, (label, sample)) in short.into_iter().enumerate() {
            let (left, top) = ((index / rows) as f64 * (room + GAP) / columns, (index % rows) as f64 * LINE);
            legend.entries.push(Entry { sample, lines: vec![label], left, top });
        }
        for (label, sample) in long {
            let (lines, top) = (wrap(&label, SMALL, room - INDENT, MOST_LINES), legend.height);
            legend.height += lines.len() as f64 * LINE;
            legend.entries.push(Entry { sample, lines, left: 0.0, top });
        }
        legend
    }

    pub fn draw(&self, page: &Page, left: f64, top: f64) -> Drawn {
        let unit = Axis::linear("", [0.0, 1.0]);
        for entry in &self.entries {
            let frame = Frame { left: left + entry.left, top: top + entry.top, width: SAMPLE, height: LINE };
            let painter = Painter { square: page.square(frame)?, x: &unit, y: &unit };
            entry.sample.iter().try_for_each(|sample| painter.draw(sample))?;
            for (index, line) in entry.lines.iter().enumerate() {
                let at = (frame.left + INDENT, frame.top + (index as f64 + 0.5) * LINE);
                page.text(line, at, &font(SMALL, HPos::Left, BLACK))?;
            }
        }
        Ok(())
    }
}

/// A small piece of a series in the unit square.
fn sample(series: &Series) -> Option<Series> {
    let mark = match &series.mark {
        &Mark::Line { width, dash, .. } => Mark::Line { points: vec![(0.0, 0.5), (1.0, 0.5)], width, dash },
        Mark::Points(points, marker) => {
            let error = if points.iter().any(|point| point.error > 0.0) { 0.35 } else { 0.0 };
            let filled = points.iter().any(|point| point.filled);
            Mark::Points(vec![Point { x: 0.5, y: 0.5, error, filled }], *marker)
        }
        Mark::Band(_) => Mark::Band(vec![(0.0, [0.2, 0.8]), (1.0, [0.2, 0.8])]),
        Mark::Boxes(_, dash) => Mark::Boxes(vec![Tile { x: [0.3, 0.7], y: [0.2, 0.8], colour: WHITE }], *dash),
        Mark::Level(..) | Mark::Strip(_) | Mark::Tiles(_) | Mark::Arrow(..) | Mark::Text(..) => return None,
    };
    Some(Series { mark, colour: series.colour, label: None })
}
