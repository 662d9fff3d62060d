//! Labels as outlines of DejaVu Sans, which is compiled in, so that no font of the machine plays a part.

use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::instance::{LocationRef, Size};
use skrifa::metrics::GlyphMetrics;
use skrifa::outline::{OutlineGlyphCollection, OutlinePen};
use skrifa::{FontRef, GlyphId, MetadataProvider};
use tiny_skia::{Path, PathBuilder, Transform};

use super::markup::{self, Level};

/// Upright and italic.
pub fn files() -> [&'static [u8]; 2] {
    [dejavu::sans::regular(), dejavu::sans::oblique()]
}

/// The tables of one font that labels need.
struct Face {
    letters: Charmap<'static>,
    metrics: GlyphMetrics<'static>,
    outlines: OutlineGlyphCollection<'static>,
}

static FACES: LazyLock<[Face; 2]> = LazyLock::new(|| {
    files().map(|bytes| {
        let font = FontRef::new(bytes).expect("the fonts that are compiled in are valid");
        let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
        Face { letters: font.charmap(), metrics, outlines: font.outline_glyphs() }
    })
});

/// Font units in one font size.
pub const EM: f32 = 2048.0;

/// The height of digits and capitals, in font sizes.
pub const CAPITAL: f32 = 0.73;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Glyph {
    pub italic: bool,
    pub id: GlyphId,
    /// A bar over other letters stands for no letter.
    pub letter: Option<char>,
}

impl Glyph {
    /// An empty box stands for a letter that the font lacks.
    fn new(letter: char, italic: bool) -> Self {
        Self { italic, id: FACES[usize::from(italic)].letters.map(letter).unwrap_or_default(), letter: Some(letter) }
    }

    fn face(self) -> &'static Face {
        &FACES[usize::from(self.italic)]
    }

    pub fn advance(self) -> f32 {
        self.face().metrics.advance_width(self.id).unwrap_or_default()
    }

    /// In font units, with y upwards. A space has none.
    pub fn outline(self) -> Option<Path> {
        let mut tracer = Tracer(PathBuilder::new());
        self.face().outlines.get(self.id)?.draw(Size::unscaled(), &mut tracer).ok()?;
        tracer.0.finish()
    }
}

struct Tracer(PathBuilder);

impl OutlinePen for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}

/// A label set in font units, from the left end of its baseline.
pub struct Setting {
    pub glyphs: Vec<(Glyph, Transform)>,
    width: f32,
}

impl Setting {
    pub fn new(label: &str) -> Self {
        // A bar is a low line, stretched, and lifted by so many font units.
        const OVER_ROOT: f32 = 1967.0;
        const OVER_CAPITAL: f32 = 2100.0;
        const OVER_SMALL_LETTER: f32 = 1750.0;
        let bar = |start: f32, end: f32, lift: f32| {
            let line = Glyph { letter: None, ..Glyph::new('_', false) };
            (line, Transform::from_row((end - start) / line.advance(), 0.0, 0.0, 0.9, start, lift))
        };
        let mut glyphs = Vec::new();
        let mut pen = 0.0;
        let mut root = None;
        for (letter, style) in markup::letters(label) {
            let (scale, rise) = match style.level {
                Level::Line => (1.0, 0.0),
                Level::Below => (0.7, -380.0),
                Level::Above => (0.7, 780.0),
            };
            let (glyph, start) = (Glyph::new(letter, style.italic), pen);
            glyphs.push((glyph, Transform::from_row(scale, 0.0, 0.0, scale, pen, rise)));
            pen += scale * glyph.advance();
            if style.under_bar {
                glyphs.push(bar(start, pen, if letter.is_lowercase() { OVER_SMALL_LETTER } else { OVER_CAPITAL }));
            }
            if style.under_root {
                root = Some((root.map_or(start, |(start, _)| start), pen));
            }
        }
        glyphs.extend(root.map(|(start, end)| bar(start, end, OVER_ROOT)));
        Self { glyphs, width: pen }
    }

    /// From font units to the page, where y runs downwards.
    pub fn scale(size: f32) -> Transform {
        Transform::from_scale(size / EM, -size / EM)
    }
}

/// In the unit of `size`.
pub fn width(label: &str, size: f64) -> f64 {
    size * f64::from(Setting::new(label).width / EM)
}

/// At most `most` lines that each fit into `room`. An ellipsis stands for what is left over.
pub fn wrap(label: &str, size: f64, room: f64, most: usize) -> Vec<String> {
    let (mut lines, mut rest) = (Vec::new(), label);
    while lines.len() < most {
        if width(rest, size) <= room {
            lines.push(rest.to_owned());
            break;
        }
        let ellipsis = if lines.len() + 1 == most { "…" } else { "" };
        let cuts = cuts(rest);
        let fitting = cuts.partition_point(|&cut| width(&rest[..cut], size) + width(ellipsis, size) <= room);
        let longest = cuts[fitting.saturating_sub(1)];
        let cut = rest[..longest].rfind(' ').filter(|&space| 2 * space > longest).unwrap_or(longest);
        lines.push(format!("{}{ellipsis}", &rest[..cut]));
        rest = rest[cut..].trim_start();
    }
    lines
}

/// The places where a label may be cut, from 0: never between a backslash and its letter.
fn cuts(label: &str) -> Vec<usize> {
    let (mut cuts, mut escaped) = (vec![0], false);
    for (index, letter) in label.char_indices() {
        escaped = letter == '\\' && !escaped;
        cuts.extend((!escaped).then_some(index + letter.len_utf8()));
    }
    cuts
}
