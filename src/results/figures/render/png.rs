//! A sheet as PNG.

use plotters_backend::BackendColor;
use tiny_skia::{Color, FillRule, LineJoin, Paint, Pixmap, Stroke, Transform};

use super::sheet::{Shape, Sheet, UNITS_PER_POINT};
use crate::{Error, Result};

/// About so many pixels wide.
const PIXELS: u32 = 1280;

pub fn png(sheet: &Sheet) -> Result<Vec<u8>> {
    let picture = rasterise(sheet).and_then(|pixmap| encode(pixmap).ok());
    picture.ok_or_else(|| Error::new("a figure is too large for a picture", "draw fewer data sets at once"))
}

fn rasterise(sheet: &Sheet) -> Option<Pixmap> {
    let pixels_per_point = PIXELS * UNITS_PER_POINT / sheet.size.0;
    let [width, height] = [sheet.size.0, sheet.size.1].map(|units| units / UNITS_PER_POINT * pixels_per_point);
    let mut pixmap = Pixmap::new(width, height)?;
    pixmap.fill(Color::WHITE);
    let scale = pixels_per_point as f32 / UNITS_PER_POINT as f32;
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

/// The rasteriser's own settings try every filter on every row and compress hard, which takes longer than drawing.
/// Flat colours compress well without either.
fn encode(pixmap: Pixmap) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, pixmap.width(), pixmap.height());
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_deflate_compression(png::DeflateCompression::Level(1));
    encoder.set_filter(png::Filter::NoFilter);
    // Dropping the opacity in place spares the system a second picture's pages.
    let mut colours = pixmap.take();
    let pixels = colours.len() / 4;
    for pair in 0..pixels / 2 {
        let both = u64::from_le_bytes(colours.as_chunks().0[pair]);
        colours[6 * pair..][..8].copy_from_slice(&((both & 0xff_ffff) | (both >> 32 << 24)).to_le_bytes());
    }
    if pixels % 2 == 1 {
        colours.copy_within(4 * (pixels - 1).., 3 * (pixels - 1));
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&colours[..3 * pixels])?;
    writer.finish().map(|()| bytes)
}
