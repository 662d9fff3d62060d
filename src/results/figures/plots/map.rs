//! d²N/dpT dη as a colour map, with the bins of joint measurements as boxes coloured by their pull.

use plotters::style::RGBColor;

use super::selection::{self, Selection, UNUSED};
use super::symbols::{self, PT_AXIS};
use crate::results::figures::chart::palette::{BLACK, MAGNITUDE, SIGNED};
use crate::results::figures::chart::{Axis, Dash, Figure, Marker, Panel, Series, Tile, extent};
use crate::results::figures::input::{Rapidity, Results, Row};

/// The map reaches at least this pT, in GeV. Data far beyond it get a logarithmic axis.
const SOFT: f64 = 2.5;

/// Colours span at most this ratio, or the far corners would take most of them.
const CONTRAST: f64 = 1e4;

pub fn figure(results: &Results) -> Option<Figure> {
    let own = Selection::own(results.pt_eta.as_ref()?, |bin| bin.pt.is_some())?;
    let mut data = selection::of_data(&results.data);
    data.retain(|set| set.bin().axis == Rapidity::Eta && set.bin().hadrons.are_all());
    data.retain(|set| set.is_joint() && set.is_measured());
    let measured = || data.iter().flat_map(|set| &set.rows);

    let x = Axis::linear("*η*", own.rows.iter().chain(measured()).flat_map(|row| row.bin.rapidity.edges()));
    let y = pt_axis(&own, extent(measured().map(|row| row.bin.span().high)).map_or(0.0, |(_, highest)| highest));
    let shown = own.rows.iter().filter(|row| y.fraction(row.bin.span().low) < 1.0 && row.model > 0.0);
    let (least, most) = extent(shown.clone().map(|row| row.model)).unwrap_or((1.0, 1.0));
    // Hard particles are rarer by many decades.
    let contrast = if y.ends()[1] > 2.0 * SOFT { CONTRAST.powi(3) } else { CONTRAST };
    let density = Axis::logarithmic(symbols::density(own.bin()), [least.max(most / contrast), most]);
    let reach = extent(measured().filter_map(|row| row.measured.filter(|m| m.used)).map(|m| m.pull.abs()));
    let reach = reach.map_or(0.0, |(_, largest)| largest.ceil()).max(2.0);
    let pull = Axis::linear("pull", [-reach, reach]);

    let mut series = vec![Series::tiles(shown.map(|row| tile(row, MAGNITUDE.at(density.fraction(row.model)))))];
    for (index, set) in data.iter().enumerate() {
        let outline = Marker::cycle(index).1;
        series.push(Series::boxes(boxes(set, true, &pull), outline, Dash::Solid).labelled(set.label()));
        series.push(Series::boxes(boxes(set, false, &pull), outline, Dash::Dotted));
    }
    let bars = [Some(Panel::colour_bar(&density, MAGNITUDE)), data.first().map(|_| Panel::colour_bar(&pull, SIGNED))];
    let unused =
        data.iter().any(Selection::has_unused).then(|| Series::boxes([], BLACK, Dash::Dotted).labelled(UNUSED));
    let figure = Figure::new("pt_eta", symbols::hadrons(&own.bin().hadrons)).row([Panel::new(&x, y, 340.0, series)]);
    Some(figure.row(bars.into_iter().flatten()).keys(unused))
}

fn pt_axis(own: &Selection, highest_measured: f64) -> Axis {
    let edges = own.rows.iter().flat_map(|row| row.bin.span().edges());
    let (low, high) = extent(edges.clone()).unwrap_or((0.0, SOFT));
    let top = if low < SOFT { high.min(SOFT) } else { high }.max(highest_measured);
    if top > 2.0 * SOFT {
        Axis::logarithmic(PT_AXIS, edges.filter(|&edge| edge < top).chain([top]))
    } else {
        Axis::linear(PT_AXIS, [low, top])
    }
}

fn tile(row: &Row, colour: RGBColor) -> Tile {
    Tile { x: row.bin.rapidity.edges(), y: row.bin.span().edges(), colour }
}

fn boxes(set: &Selection, used: bool, pull: &Axis) -> Vec<Tile> {
    let coloured = |row: &&Row| {
        let measured = row.measured.filter(|measured| measured.used == used && !measured.pull.is_nan())?;
        Some(tile(row, SIGNED.at(pull.fraction(measured.pull))))
    };
    set.rows.iter().filter_map(coloured).collect()
}
