//! Ticks at round numbers, and numbers as labels.

use super::axis::{Axis, Scale};

pub struct Tick {
    /// The place along the axis, from 0 to 1.
    pub at: f64,
    /// Minor ticks have none.
    pub label: Option<String>,
}

/// To so many significant digits, without trailing zeros, and with a power of ten if it is very large or small.
pub fn number(value: f64, digits: usize) -> String {
    let scientific = format!("{value:.*e}", digits - 1);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    let text = match format!("{rounded:e}").split_once('e') {
        _ if rounded == 0.0 => "0".to_owned(),
        Some(("1", exponent)) if !(1e-4..1e6).contains(&rounded) => format!("10^{{{exponent}}}"),
        Some((mantissa, exponent)) if !(1e-4..1e6).contains(&rounded.abs()) => format!("{mantissa}×10^{{{exponent}}}"),
        _ => rounded.to_string(),
    };
    text.replace('-', "−")
}

impl Axis {
    /// Ticks, of which about `most` at most have labels.
    pub(super) fn ticks(&self, most: f64) -> Vec<Tick> {
        let places = match &self.scale {
            Scale::Linear => even(self.low, self.high, most),
            Scale::Logarithmic => decades(self.low, self.high, most),
            Scale::Named(names) => (0..).zip(names).map(|(i, name)| (f64::from(i) + 0.5, Some(name.clone()))).collect(),
        };
        let tick = |(place, label)| Tick { at: (place - self.low) / (self.high - self.low), label };
        places.into_iter().map(tick).filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.at)).collect()
    }
}

/// Labels at multiples of 1, 2 or 5 times a power of ten.
fn even(low: f64, high: f64, most: f64) -> Vec<(f64, Option<String>)> {
    let least = (high - low) / most;
    let power = libm::exp10(libm::log10(least).floor());
    let (factor, parts) =
        [(1.0, 5), (2.0, 4), (5.0, 5)].into_iter().find(|(f, _)| f * power >= least).unwrap_or((10.0, 5));
    let minor = factor * power / parts as f64;
    let tick = |index: i64| {
        let value = index as f64 * minor;
        (value, (index % parts == 0).then(|| number(value, 13)))
    };
    ((low / minor).floor() as i64..=(high / minor).ceil() as i64).map(tick).collect()
}

/// The ends and the places are exponents. A short axis has labels at 2 and 5 too, and a long one skips decades.
fn decades(low: f64, high: f64, most: f64) -> Vec<(f64, Option<String>)> {
    let stride = ((high - low) / most).ceil().max(1.0) as i32;
    let is_short = high - low < 3.0 && 3.0 * (high - low) <= most + 1.0;
    let is_plain = is_short || (low > -2.5 && high < 3.5);
    let mut ticks = Vec::new();
    for exponent in (low.floor() as i32..=high.ceil() as i32).filter(|exponent| stride < 6 || exponent % stride == 0) {
        for digit in 1..=if stride == 1 { 9 } else { 1 } {
            let place = f64::from(exponent) + libm::log10(f64::from(digit));
            let is_labelled = (digit == 1 && exponent % stride == 0) || (is_short && matches!(digit, 2 | 5));
            let label = || if is_plain { number(libm::exp10(place), 1) } else { format!("10^{{{exponent}}}") };
            ticks.push((place, is_labelled.then(|| label().replace('-', "−"))));
        }
    }
    ticks
}
