//! A sheet as SVG. Each glyph is defined once, and each label keeps its text for searches and screen readers.

use std::collections::BTreeMap;

use plotters_backend::BackendColor;
use tiny_skia::{Path, PathSegment, Point, Transform};

use super::font::{Glyph, Setting};
use super::sheet::{Shape, Sheet, UNITS_PER_POINT};

pub fn svg(sheet: &Sheet) -> Vec<u8> {
    let mut glyphs = Glyphs::default();
    let body: Vec<String> = sheet.shapes.iter().map(|(shape, colour)| element(shape, *colour, &mut glyphs)).collect();
    let (width, height) = sheet.size;
    let lines = [
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink""#.to_owned(),
        format!(r#" width="{}" height="{}""#, width / UNITS_PER_POINT, height / UNITS_PER_POINT),
        format!(r#" viewBox="0 0 {width} {height}" stroke-linejoin="round">"#),
        format!("<desc>{}</desc>", escaped(&sheet.description)),
        format!("<defs>\n{}\n</defs>", glyphs.definitions.join("\n")),
        format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#),
        body.join("\n"),
        "</svg>\n".to_owned(),
    ];
    lines.join("\n").into_bytes()
}

fn element(shape: &Shape, colour: BackendColor, glyphs: &mut Glyphs) -> String {
    let fill = paint("fill", colour);
    match shape {
        Shape::Stroke(path, width) => {
            format!(r#"<path d="{}" fill="none" {} stroke-width="{width}"/>"#, data(path), paint("stroke", colour))
        }
        Shape::Fill(path) => format!(r#"<path d="{}" {fill}/>"#, data(path)),
        Shape::Tile(rect) => {
            let (left, top, right, bottom) = (rect.left(), rect.top(), rect.right(), rect.bottom());
            format!(r#"<path d="M{left} {top}H{right}V{bottom}H{left}Z" {fill} shape-rendering="crispEdges"/>"#)
        }
        Shape::Text { spoken, setting, place } => {
            let (text, place, uses) = (escaped(spoken), matrix(*place), glyphs.uses(setting));
            format!(r#"<g role="img" aria-label="{text}" {fill} {place}><title>{text}</title>{uses}</g>"#)
        }
    }
}

#[derive(Default)]
struct Glyphs {
    /// Where each one is among the definitions. A space has none.
    indices: BTreeMap<Glyph, Option<usize>>,
    definitions: Vec<String>,
}

impl Glyphs {
    fn uses(&mut self, setting: &Setting) -> String {
        let reference = |&(glyph, place): &(Glyph, Transform)| {
            let index = (*self.indices.entry(glyph).or_insert_with(|| {
                let index = self.definitions.len();
                self.definitions.push(format!(r#"<path id="g{index}" d="{}"/>"#, data(&glyph.outline()?)));
                Some(index)
            }))?;
            Some(format!(r##"<use xlink:href="#g{index}" {}/>"##, matrix(place)))
        };
        setting.glyphs.iter().filter_map(reference).collect()
    }
}

fn paint(attribute: &str, BackendColor { alpha, rgb: (red, green, blue) }: BackendColor) -> String {
    let opacity = if alpha < 1.0 { format!(r#" {attribute}-opacity="{alpha}""#) } else { String::new() };
    format!(r##"{attribute}="#{red:02x}{green:02x}{blue:02x}"{opacity}"##)
}

fn matrix(Transform { sx, kx, ky, sy, tx, ty }: Transform) -> String {
    format!(r#"transform="matrix({sx} {ky} {kx} {sy} {tx:.0} {ty:.0})""#)
}

fn data(path: &Path) -> String {
    let pair = |point: Point| format!("{} {}", point.x.round() as i32, point.y.round() as i32);
    let command = |segment| match segment {
        PathSegment::MoveTo(to) => format!("M{}", pair(to)),
        PathSegment::LineTo(to) => format!("L{}", pair(to)),
        PathSegment::QuadTo(via, to) => format!("Q{} {}", pair(via), pair(to)),
        PathSegment::CubicTo(first, second, to) => format!("C{} {} {}", pair(first), pair(second), pair(to)),
        PathSegment::Close => "Z".to_owned(),
    };
    path.segments().map(command).collect()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
