//! A sheet as PNG.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use plotters_backend::BackendColor;
use tiny_skia::{Color, FillRule, LineJoin, Paint, Pixmap, Stroke, Transform};

use super::sheet::{Shape, Sheet, UNITS_PER_POINT};
use crate::{Error, Result};

const PIXELS_PER_POINT: u32 = 2;

pub fn png(sheet: &Sheet) -> Result<Vec<u8>> {
    let picture = rasterise(sheet).and_then(|pixmap| encode(&pixmap).ok());
    picture.ok_or_else(|| Error::new("a figure is too large for a picture", "draw fewer data sets at once"))
}

fn rasterise(sheet: &Sheet) -> Option<Pixmap> {
    let [width, height] = [sheet.size.0, sheet.size.1].map(|units| units / UNITS_PER_POINT * PIXELS_PER_POINT);
    let mut pixmap = Pixmap::new(width, height)?;
    pixmap.fill(Color::WHITE);
    let scale = PIXELS_PER_POINT as f32 / UNITS_PER_POINT as f32;
    let (page, mut paint) = (Transform::from_scale(scale, scale), Paint::default());
    for (shape, BackendColor { alpha, rgb: (red, green, blue) }) in &sheet.shapes {
        paint.set_color_rgba8(*red, *green, *blue, (alpha * 255.0).round() as u8);
        paint.anti_alias = !matches!(shape, Shape::Tile(_));
        match shape {
            Shape::Stroke(path, width) => {
                let stroke = Stroke { width: *width, line_join: LineJoin::Round, ..Stroke::default() };
                pixmap.stroke_path(path, &paint, &stroke, page, None);
            }
            Shape::Fill(path) => pixmap.fill_path(path, &paint, FillRule::Winding, page, None),
            Shape::Tile(rect) => pixmap.fill_rect(*rect, &paint, page, None),
            Shape::Text { setting, place, .. } => {
                for (outline, offset) in setting.glyphs.iter().filter_map(|(glyph, at)| Some((glyph.outline()?, at))) {
                    let place = page.pre_concat(*place).pre_concat(*offset);
                    pixmap.fill_path(&outline, &paint, FillRule::Winding, place, None);
                }
            }
        }
    }
    Some(pixmap)
}

/// The rasteriser's own encoder tries every filter on every row and compresses hard, which takes longer than drawing.
/// Flat colours compress well without either.
fn encode(pixmap: &Pixmap) -> io::Result<Vec<u8>> {
    const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
    const EIGHT_BIT_RGB: [u8; 5] = [8, 2, 0, 0, 0];
    let (mut stream, width) = (ZlibEncoder::new(Vec::new(), Compression::new(2)), pixmap.width() as usize);
    // A row starts with its filter: 0, none.
    let mut row = vec![0; 1 + 3 * width];
    for pixels in pixmap.pixels().chunks_exact(width) {
        for (bytes, pixel) in row[1..].as_chunks_mut().0.iter_mut().zip(pixels) {
            *bytes = [pixel.red(), pixel.green(), pixel.blue()];
        }
        stream.write_all(&row)?;
    }
    let header = [&pixmap.width().to_be_bytes()[..], &pixmap.height().to_be_bytes(), &EIGHT_BIT_RGB].concat();
    Ok([SIGNATURE, &chunk("IHDR", &header), &chunk("IDAT", &stream.finish()?), &chunk("IEND", &[])].concat())
}

fn chunk(kind: &str, contents: &[u8]) -> Vec<u8> {
    let body = [kind.as_bytes(), contents].concat();
    [&(contents.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}
