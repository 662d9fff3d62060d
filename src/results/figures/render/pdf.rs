//! A sheet as PDF, through krilla: paths stay paths, and text stays text, in subsets of the fonts.

use std::sync::LazyLock;

use krilla::color::rgb;
use krilla::configure::{Configuration, PdfVersion};
use krilla::geom::{self, PathBuilder, Point};
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Stroke};
use krilla::surface::Surface;
use krilla::text::{Font, GlyphId, KrillaGlyph};
use krilla::{Document, SerializeSettings};
use tiny_skia::{Path, PathSegment, Transform};

use super::font::{self, EM, Glyph, Setting};
use super::sheet::{Shape, Sheet};
use crate::{Error, Result};

static FONTS: LazyLock<[Font; 2]> = LazyLock::new(|| {
    font::files().map(|bytes| Font::new(bytes.into(), 0).expect("the fonts that are compiled in are valid"))
});

fn draw_path(surface: &mut Surface, path: Option<Path>) {
    let (Some(path), mut own) = (path, PathBuilder::new()) else { return };
    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(to) => own.move_to(to.x, to.y),
            PathSegment::LineTo(to) => own.line_to(to.x, to.y),
            PathSegment::QuadTo(via, to) => own.quad_to(via.x, via.y, to.x, to.y),
            PathSegment::CubicTo(a, b, to) => own.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y),
            PathSegment::Close => own.close(),
        }
    }
    own.finish().iter().for_each(|path| surface.draw_path(path));
}

/// `place` leads from font units to the page. Letters of one font and one level go as one string.
fn draw_text(surface: &mut Surface, setting: &Setting, place: Transform) {
    let kind = |(glyph, at): &(Glyph, Transform)| (glyph.italic, glyph.letter.is_some(), at.sx, at.ty);
    for run in setting.glyphs.chunk_by(|a, b| kind(a) == kind(b)) {
        let (first, start) = (run[0].0, place.pre_concat(run[0].1));
        if first.letter.is_none() {
            draw_path(surface, first.outline().and_then(|bar| bar.transform(start)));
            continue;
        }
        let mut text = String::new();
        let letter = |(glyph, _): &(Glyph, Transform)| {
            let from = text.len();
            text.extend(glyph.letter);
            KrillaGlyph::new(
                GlyphId::new(glyph.id.to_u32()),
                glyph.advance() / EM,
                0.0,
                0.0,
                0.0,
                from..text.len(),
                None,
            )
        };
        let (glyphs, scale): (Vec<KrillaGlyph>, _) = (run.iter().map(letter).collect(), start.sx.hypot(start.ky));
        let Transform { sx, ky, kx, sy, tx, ty } = start.pre_scale(scale.recip(), -scale.recip());
        surface.push_transform(&geom::Transform::from_row(sx, ky, kx, sy, tx, ty));
        surface.draw_glyphs(
            Point::from_xy(0.0, 0.0),
            &glyphs,
            FONTS[usize::from(first.italic)].clone(),
            &text,
            EM * scale,
            false,
        );
        surface.pop();
    }
}

pub fn pdf(sheet: &Sheet) -> Result<Vec<u8>> {
    let failed = || Error::new("a figure cannot be written as PDF", "report this, and run with --no-figures");
    let scale = (sheet.printed * 72.0 / 25.4) as f32 / sheet.size.0 as f32;
    let to_page = Transform::from_scale(scale, scale);
    // pdflatex warns of every figure that has a later version than its own, which is 1.5.
    let configuration = Configuration::new_with_version(PdfVersion::Pdf15);
    let mut document = Document::new_with(SerializeSettings { configuration, ..SerializeSettings::default() });
    let size = PageSettings::from_wh(scale * sheet.size.0 as f32, scale * sheet.size.1 as f32).ok_or_else(failed)?;
    let mut page = document.start_page_with(size);
    let mut surface = page.surface();
    for (shape, colour) in &sheet.shapes {
        let paint = || rgb::Color::new(colour.rgb.0, colour.rgb.1, colour.rgb.2).into();
        // A hairline around a tile closes the seams that viewers show between the cells of a map.
        let width = match shape {
            Shape::Stroke(_, width) => Some(scale * width),
            Shape::Tile(_) => Some(0.25),
            _ => None,
        };
        surface.set_stroke(width.map(|width| Stroke {
            paint: paint(),
            width,
            line_join: LineJoin::Round,
            ..Stroke::default()
        }));
        surface.set_fill((!matches!(shape, Shape::Stroke(..))).then(|| Fill { paint: paint(), ..Fill::default() }));
        match shape {
            Shape::Stroke(path, _) | Shape::Fill(path) => draw_path(&mut surface, path.clone().transform(to_page)),
            Shape::Tile(rect) => draw_path(&mut surface, tiny_skia::PathBuilder::from_rect(*rect).transform(to_page)),
            Shape::Text { setting, place, .. } => draw_text(&mut surface, setting, to_page.pre_concat(*place)),
        }
    }
    surface.finish();
    page.finish();
    document.finish().map_err(|_| failed())
}
