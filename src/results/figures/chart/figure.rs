//! The layout of a figure: a heading, rows of panels, and the legend.

use plotters::style::text_anchor::HPos;

use super::legend::Legend;
use super::page::{Drawn, Frame, Page, SMALL, font};
use super::palette::BLACK;
use super::panel::Panel;
use super::series::Series;
use crate::results::figures::render::{Sheet, width, wrap};
use crate::{Error, Result};

const WIDTH: f64 = 640.0;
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

    /// `collision` goes into the top right corner.
    pub fn draw(&self, collision: &str) -> Result<Sheet> {
        self.lay_out(collision).map_err(|error| {
            Error::new(format!("cannot draw {}: {error}", self.name), "report this, and run with --no-figures")
        })
    }

    fn lay_out(&self, collision: &str) -> Drawn<Sheet> {
        let panels = || self.rows.iter().flatten();
        let left = panels().map(Panel::room_left).fold(0.0, f64::max);
        let series = || panels().flat_map(|panel| &panel.series).chain(&self.keys);
        let legend = Legend::new(series(), WIDTH - left - RIGHT);
        let (frames, bottom) = self.frames(left);

        let labels = series().filter_map(|series| series.label.as_deref());
        let description: Vec<&str> = [&self.heading, collision].into_iter().chain(labels).collect();
        let mut sheet = Sheet::new(WIDTH, bottom + legend.height + BOTTOM, &description.join("; "));
        let page = Page::new(&mut sheet);
        let heading = wrap(&self.heading, SMALL, WIDTH - left - RIGHT - width(collision, SMALL) - 16.0, 1).concat();
        page.text(&heading, (left, HEADING - 14.0), &font(SMALL, HPos::Left, BLACK))?;
        page.text(collision, (WIDTH - RIGHT, HEADING - 14.0), &font(SMALL, HPos::Right, BLACK))?;
        panels().zip(frames).try_for_each(|(panel, frame)| panel.draw(&page, frame, [left, RIGHT]))?;
        legend.draw(&page, left, bottom)?;
        drop(page);
        Ok(sheet)
    }

    /// The frame of each panel, and where the last row ends.
    fn frames(&self, left: f64) -> (Vec<Frame>, f64) {
        let (mut frames, mut top) = (Vec::new(), HEADING);
        for row in &self.rows {
            let most = |length: fn(&Panel) -> f64| row.iter().map(length).fold(0.0, f64::max);
            let pitch = (WIDTH - RIGHT + GUTTER) / row.len() as f64;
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
