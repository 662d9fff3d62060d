//! Colours that stay distinct with the common forms of colour blindness.

use plotters::style::RGBColor;

pub const BLACK: RGBColor = RGBColor(0, 0, 0);
pub const GREY: RGBColor = RGBColor(105, 105, 105);
pub const PALE: RGBColor = RGBColor(228, 228, 228);
pub const WHITE: RGBColor = RGBColor(255, 255, 255);

/// The vermilion of Okabe and Ito's palette, which is kept for the model's total.
pub const MODEL: RGBColor = RGBColor(213, 94, 0);

/// A light shade of a colour, for a band around its line.
pub fn tint(RGBColor(red, green, blue): RGBColor) -> RGBColor {
    let [red, green, blue] = [red, green, blue].map(|part| 255 - (0.3 * f64::from(255 - part)) as u8);
    RGBColor(red, green, blue)
}

/// The other strong colours of that palette.
pub const DISTINCT: [RGBColor; 5] = [
    RGBColor(0, 114, 178),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

/// Colours at even steps from 0 to 1.
#[derive(Clone, Copy)]
pub struct Ramp(&'static [[u8; 3]]);

/// Five stops of viridis, whose lightness rises steadily.
pub const MAGNITUDE: Ramp = Ramp(&[[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]]);
/// Blue through white to red.
pub const SIGNED: Ramp = Ramp(&[[30, 90, 165], [130, 180, 220], [250, 250, 250], [240, 155, 120], [175, 30, 40]]);
/// Light enough for lines to be drawn on top.
pub const BACKDROP: Ramp = Ramp(&[[255, 255, 255], [180, 212, 236], [86, 156, 210]]);

impl Ramp {
    pub fn at(self, fraction: f64) -> RGBColor {
        let place = fraction.clamp(0.0, 1.0) * (self.0.len() - 1) as f64;
        let index = (place as usize).min(self.0.len() - 2);
        let [red, green, blue] = [0, 1, 2].map(|part| {
            let (from, to) = (f64::from(self.0[index][part]), f64::from(self.0[index + 1][part]));
            (from + (to - from) * (place - index as f64)).round() as u8
        });
        RGBColor(red, green, blue)
    }
}
