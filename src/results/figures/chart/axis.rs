//! An axis: a range that is sound whatever the numbers, and the place of a value in it.

/// Beyond this and its inverse, differences and ratios would overflow.
const LARGEST: f64 = 1e300;

/// The smallest and the largest of the finite values.
pub fn extent(values: impl IntoIterator<Item = f64>) -> Option<(f64, f64)> {
    let finite = values.into_iter().filter(|value| value.is_finite()).map(|value| value.clamp(-LARGEST, LARGEST));
    finite.map(|value| (value, value)).reduce(|(low, high), (value, _)| (low.min(value), high.max(value)))
}

#[derive(Clone)]
pub(super) enum Scale {
    Linear,
    Logarithmic,
    /// Names at 0.5, 1.5, …
    Named(Vec<String>),
}

#[derive(Clone)]
pub struct Axis {
    pub(super) title: String,
    pub(super) scale: Scale,
    /// The ends, as exponents of ten if the scale is logarithmic.
    pub(super) low: f64,
    pub(super) high: f64,
}

impl Axis {
    /// Just wide enough for the values.
    pub fn linear(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (mut low, mut high) = extent(values).unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs());
        if size < 1.0 / LARGEST {
            (low, high) = (0.0, 1.0);
        } else if high - low < 1e-9 * size {
            (low, high) = (low - size / 2.0, high + size / 2.0);
        }
        Self { title: title.into(), scale: Scale::Linear, low, high }
    }

    /// Wide enough for the positive values, and at least one decade.
    pub fn logarithmic(title: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().map(libm::log10)).unwrap_or((0.0, 1.0));
        let lack = (1.0 - (high - low)).max(0.0) / 2.0;
        Self { title: title.into(), scale: Scale::Logarithmic, low: low - lack, high: high + lack }
    }

    /// For yields: a linear axis starts at zero, and either kind leaves room beyond the values.
    pub fn of_yields(title: impl Into<String>, values: impl IntoIterator<Item = f64>, logarithmic: bool) -> Self {
        if logarithmic {
            Self::logarithmic(title, values).padded(0.08, 0.05)
        } else {
            Self::linear(title, values.into_iter().chain([0.0])).padded(0.0, 0.07)
        }
    }

    pub fn named(names: Vec<String>) -> Self {
        Self { title: String::new(), low: 0.0, high: names.len().max(1) as f64, scale: Scale::Named(names) }
    }

    pub fn is_logarithmic(&self) -> bool {
        matches!(self.scale, Scale::Logarithmic)
    }

    /// With exactly these ends, if it can have them.
    pub fn with_ends(&self, ends: [f64; 2], logarithmic: bool) -> Option<Self> {
        let ([low, high], scale) =
            if logarithmic { (ends.map(libm::log10), Scale::Logarithmic) } else { (ends, Scale::Linear) };
        let is_sound = high - low > 1e-9 * low.abs().max(high.abs()).max(1e-290) && high - low < LARGEST;
        (is_sound && !matches!(self.scale, Scale::Named(_))).then(|| Self {
            title: self.title.clone(),
            scale,
            low,
            high,
        })
    }

    /// Longer at each end by a part of its length.
    pub fn padded(self, below: f64, above: f64) -> Self {
        let length = self.high - self.low;
        Self { low: self.low - below * length, high: self.high + above * length, ..self }
    }

    /// 0 at the low end and 1 at the high end. A logarithmic axis puts 0 at −∞, and negative values at NaN.
    pub fn fraction(&self, value: f64) -> f64 {
        let place = if matches!(self.scale, Scale::Logarithmic) { libm::log10(value) } else { value };
        (place - self.low) / (self.high - self.low)
    }

    /// The inverse of `fraction`.
    pub fn value(&self, fraction: f64) -> f64 {
        let place = self.low + fraction * (self.high - self.low);
        if matches!(self.scale, Scale::Logarithmic) { libm::exp10(place) } else { place }
    }

    pub fn ends(&self) -> [f64; 2] {
        [self.value(0.0), self.value(1.0)]
    }
}
