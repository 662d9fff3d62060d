//! The parts of a joint fit side by side: one figure for each kind of spectrum that their data measure.

use std::collections::HashSet;

use super::comparison::View;
use super::selection::{Selection, grouped, unused_key};
use super::{rapidity, system, transverse};
use crate::results::figures::Style;
use crate::results::figures::chart::{Figure, Panel};
use crate::results::figures::input::Results;

/// More would not fit on a page.
const MOST_PARTS: usize = 12;

pub fn figures(parts: &[(String, Results)], style: &Style) -> Vec<Figure> {
    let all: Vec<&Results> = parts.iter().map(|part| &part.1).collect();
    let views = parts.iter().flat_map(|(name, results)| {
        let (own, caption) = ([(String::new(), results)], system::named(name, results, &all));
        let views = rapidity::views(&own).into_iter().chain(transverse::views(&own));
        views.filter(|view| !view.data.is_empty()).map(move |view| (caption.clone(), view))
    });
    let kinds = grouped(views, |(_, view)| view.name.clone());
    let mut figures = Vec::new();
    for mut views in kinds {
        while !views.is_empty() {
            figures.push(figure(views.drain(..views.len().min(MOST_PARTS)).collect(), style));
        }
    }
    figures
}

fn figure(views: Vec<(String, View)>, style: &Style) -> Figure {
    let first = &views[0].1;
    let is_alike = views.iter().all(|(_, view)| view.heading == first.heading);
    let unused = views.iter().flat_map(|(_, view)| &view.data).any(Selection::has_unused).then(unused_key);
    let mut figure = Figure::new(format!("parts_{}", first.name), if is_alike { first.heading.as_str() } else { "" });
    let labels = views.iter().flat_map(|(_, view)| &view.data).map(Selection::label);
    let credits: Vec<String> = grouped(labels, String::clone).into_iter().map(|mut equal| equal.remove(0)).collect();
    let mut in_legend = HashSet::new();
    let column = |(caption, mut view): (String, View)| {
        let caption = if is_alike { caption } else { format!("{caption}: {}", view.heading) };
        view.notes.clear();
        view.credits.clone_from(&credits);
        let mut is_new = |label: &str| in_legend.insert(label.to_owned());
        let mut panels = view.panels(style).into_iter().map(|panel| panel.scaled(0.62).labelled_where(&mut is_new));
        (panels.next().map(|panel| panel.captioned(caption).sharing_x()), panels.next())
    };
    let mut columns = views.into_iter().map(column).peekable();
    while columns.peek().is_some() {
        let (upper, lower): (Vec<Option<Panel>>, Vec<_>) =
            columns.by_ref().take(if style.single_column { 1 } else { 2 }).unzip();
        figure = figure.row(upper.into_iter().flatten()).row(lower.into_iter().flatten());
    }
    figure.keys(unused)
}
