//! How narrow and how smooth a potential is, from its values along lines.

/// A potential is smooth on a length over which its third difference stays below this part of one plus its rise.
const BEND: f64 = 0.1;
/// No feature counts as wider or as narrower than this, and no potential as smoother than `LONGEST`.
const WIDEST: f64 = 1.0;
const NARROWEST: f64 = 0.01;
const LONGEST: f64 = 0.25;

#[derive(Debug, Clone, Copy)]
pub struct Texture {
    /// The widths in h and y of the narrowest hump or dip of the density.
    pub widths: [f64; 2],
    /// The length on which the potential is smooth.
    pub length: f64,
    /// The place that keeps the length from being longer.
    pub roughest: [f64; 2],
}

impl Default for Texture {
    fn default() -> Self {
        Self { widths: [WIDEST; 2], length: LONGEST, roughest: [0.0; 2] }
    }
}

impl Texture {
    /// A potential is sampled at each of these spacings in turn, until one resolves it.
    pub const SPACINGS: [f64; 3] = [1.0 / 16.0, 1.0 / 32.0, 1.0 / 64.0];

    /// `sample` gives the texture that one spacing shows.
    pub fn refined<E>(mut sample: impl FnMut(f64) -> Result<Self, E>) -> Result<Self, E> {
        let mut texture = Self::default();
        for spacing in Self::SPACINGS {
            texture = sample(spacing)?;
            if texture.length >= spacing && texture.widths.iter().all(|&width| width >= 2.0 * spacing) {
                break;
            }
        }
        Ok(texture)
    }

    /// Adds ln f along a line in h (`axis` 0) or y (1). `place` gives the point of a value, if that point matters.
    pub fn add_line(&mut self, axis: usize, ln_f: &[f64], spacing: f64, place: impl Fn(usize) -> Option<[f64; 2]>) {
        for (i, point) in (1..ln_f.len() - 1).filter_map(|i| Some((i, place(i)?))) {
            let slope = (ln_f[i + 1] - ln_f[i - 1]) / 2.0;
            let curvature = (ln_f[i + 1] + ln_f[i - 1] - 2.0 * ln_f[i]).abs();
            // A steep wall is curved too, but particles do not stay on it.
            if slope * slope < 2.0 * curvature {
                self.widths[axis] = self.widths[axis].min((spacing / curvature.sqrt()).max(NARROWEST));
            }
            let mut stride = 1;
            while stride as f64 * spacing <= self.length && stride <= i && i + 2 * stride < ln_f.len() {
                let [a, b, c] = [0, 1, 2].map(|k| ln_f[i + k * stride] - ln_f[i + k * stride - stride]);
                if (a + c - 2.0 * b).abs() > BEND * (1.0 + a.abs().max(b.abs()).max(c.abs())) {
                    (self.length, self.roughest) = (stride as f64 * spacing / 2.0, point);
                }
                stride *= 2;
            }
        }
    }
}
