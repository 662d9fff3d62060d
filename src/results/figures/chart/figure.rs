//! The layout of a figure: a heading, rows of panels, and the legend.

use plotters::style::text_anchor::HPos;

use super::axis::{Axis, extent};
use super::legend::Legend;
use super::page::{Drawn, Frame, Page, SMALL, font};
use super::palette::BLACK;
use super::panel::Panel;
use super::series::Series;
use crate::results::figures::Style;
use crate::results::figures::render::{Sheet, width, wrap};
use crate::{Error, Result};

/// The width in points, the width in millimetres in print, and the factor on heights: for a page, and for a column.
const SIZES: [[f64; 3]; 2] = [[640.0, 172.0, 1.0], [400.0, 86.0, 0.75]];
const LINE: f64 = 19.0;
const RIGHT: f64 = 20.0;
const GUTTER: f64 = 12.0;
const HEADING: f64 = 32.0;
const BOTTOM: f64 = 8.0;

pub struct Figure {
    /// The stem of its files.
    pub name: String,
    heading: String,
    rows: Vec<Vec<Panel>>,
    /// Series that appear only in the legend.
    keys: Vec<Series>,
}

impl Figure {
    pub fn new(name: impl Into<String>, heading: impl Into<String>) -> Self {
        Self { name: name.into(), heading: heading.into(), rows: Vec::new(), keys: Vec::new() }
    }

    /// Adds panels side by side.
    pub fn row(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.rows.push(panels.into_iter().collect());
        self
    }

    /// Adds panels above one another, with one horizontal axis.
    pub fn stack(mut self, panels: impl IntoIterator<Item = Panel>) -> Self {
        let mut panels = panels.into_iter().peekable();
        while let Some(mut panel) = panels.next() {
            panel.shares_x = panels.peek().is_some();
            self.rows.push(vec![panel]);
        }
        self
    }

    pub fn keys(mut self, keys: impl IntoIterator<Item = Series>) -> Self {
        self.keys.extend(keys);
        self
    }

    /// With the user's ranges and scales, on the first panel and on those that share its horizontal axis.
    pub fn restyle(&mut self, style: &Style) -> Result<()> {
        let (name, stacked) = (&self.name, self.rows.iter().take_while(|row| row[0].shares_x).count() + 1);
        let restyled = |axis: &Axis, range: Option<[f64; 2]>, log: Option<bool>, own: [f64; 2]| {
            let ends =
                [0, 1].map(|end| range.map(|range| range[end]).filter(|end| end.is_finite()).unwrap_or(own[end]));
            axis.with_ends(ends, log.unwrap_or(axis.is_logarithmic())).ok_or_else(|| {
                let cause = format!("an axis of {name} cannot run from {:.4} to {:.4}", ends[0], ends[1]);
                Error::new(
                    cause,
                    "give LOW below HIGH, and above 0 on a logarithmic axis; an axis of names has no range",
                )
            })
        };
        let first = &self.rows[0][0];
        let (places, mut ends) = (first.places(), first.x.ends());
        if style.log_x == Some(true) && ends[0] <= 0.0 {
            ends[0] = extent(places.iter().map(|place| place.0).filter(|&x| x > 0.0)).map_or(0.0, |(least, _)| least);
        }
        let x = restyled(&first.x, style.x_range, style.log_x, ends)?;
        let visible = places.iter().filter(|place| (0.0..=1.0).contains(&x.fraction(place.0))).map(|place| place.1);
        let own = Axis::of_yields("", visible, style.log_y.unwrap_or(first.y.is_logarithmic()));
        let is_kept = style.x_range.is_none() && style.log_y.is_none_or(|log| log == first.y.is_logarithmic());
        let y = restyled(&first.y, style.y_range, style.log_y, if is_kept { first.y.ends() } else { own.ends() })?;
        self.rows.iter_mut().take(stacked).flatten().for_each(|panel| panel.x = x.clone());
        self.rows[0][0].y = y;
        Ok(())
    }

    /// The words of `collision` go into the top right corner.
    pub fn draw(mut self, collision: &[String], single_column: bool) -> Result<Sheet> {
        let size = SIZES[usize::from(single_column)];
        self.rows.iter_mut().flatten().filter(|panel| panel.height > 100.0).for_each(|panel| panel.height *= size[2]);
        self.lay_out(collision, size).map_err(|error| {
            Error::new(format!("cannot draw {}: {error}", self.name), "report this, and run with --no-figures")
        })
    }

    fn lay_out(&self, collision: &[String], [whole, printed, _]: [f64; 3]) -> Drawn<Sheet> {
        let panels = || self.rows.iter().flatten();
        let left = panels().map(Panel::room_left).fold(0.0, f64::max);
        let series = || panels().flat_map(|panel| &panel.series).chain(&self.keys);
        let (legend, corner) = (Legend::new(series(), whole - left.min(whole / 8.0) - RIGHT), collision.join(" "));
        // A heading that has no room beside the collision goes below it.
        let is_below =
            !corner.is_empty() && width(&self.heading, SMALL) + width(&corner, SMALL) + 16.0 > whole - left - RIGHT;
        let top = HEADING + if is_below { LINE } else { 0.0 };
        let (frames, bottom) = self.frames(left, top, whole);

        let labels = series().filter_map(|series| series.label.as_deref());
        let description: Vec<&str> = [self.heading.as_str(), &corner].into_iter().chain(labels).collect();
        let mut sheet = Sheet::new([whole, bottom + legend.height + BOTTOM], printed, &description.join("; "));
        let page = Page::new(&mut sheet);
        let heading = wrap(&self.heading, SMALL, whole - left - RIGHT, 1).concat();
        page.text(&heading, (left, top - 14.0), &font(SMALL, HPos::Left, BLACK))?;
        for (index, word) in collision.iter().enumerate() {
            let start = whole - RIGHT - width(&collision[index..].join(" "), SMALL);
            page.text(word, (start, HEADING - 14.0), &font(SMALL, HPos::Left, BLACK))?;
        }
        panels().zip(frames).try_for_each(|(panel, frame)| panel.draw(&page, frame, [left, RIGHT]))?;
        legend.draw(&page, left.min(whole / 8.0), bottom)?;
        drop(page);
        Ok(sheet)
    }

    /// The frame of each panel, and where the last row ends.
    fn frames(&self, left: f64, mut top: f64, whole: f64) -> (Vec<Frame>, f64) {
        let mut frames = Vec::new();
        for row in &self.rows {
            let most = |length: fn(&Panel) -> f64| row.iter().map(length).fold(0.0, f64::max);
            let pitch = (whole - RIGHT + GUTTER) / row.len() as f64;
            top += most(Panel::room_above);
            for (index, panel) in row.iter().enumerate() {
                frames.push(Frame {
                    left: left + index as f64 * pitch,
                    top,
                    width: pitch - left - GUTTER,
                    height: panel.height,
                });
            }
            top += most(|panel| panel.height + panel.room_below());
        }
        (frames, top)
    }
}
