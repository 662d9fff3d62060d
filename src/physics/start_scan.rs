//! A look at a start that is a formula: whether it is a density, where it lies, and how narrow it is.

use super::density::Density;
use super::interpolation::Stretched;
use super::process::Process;
use crate::{Error, Result};

const SPACING: f64 = 1.0 / 32.0;
/// A start that is not cut at x± = 1 is first searched this coarsely, out to ±`FARTHEST` in y.
const COARSE_SPACING: f64 = 0.25;
const FARTHEST: f64 = 30.0;
/// The start ends where it has fallen by e to minus this: in h, and in y.
const FALLS: [f64; 2] = [40.0, 32.0];
/// At the ends of the search it must have fallen by e to minus this.
const LEAST_FALL: f64 = 14.0;
/// No table resolves a start whose standard deviation in h or y is less.
const NARROWEST: f64 = 0.045;
/// The lattice is shifted in y by this part of its spacing, so that an edge at a round number lies between two points.
const OFFSET: f64 = 0.382;
/// A hump that is lower than this part of the peak does not have to be resolved.
const FAINT: f64 = 1e-4;

/// A start at the centres of square cells.
struct Lattice {
    heights: Vec<f64>,
    rapidities: Vec<f64>,
    /// f over its peak, with a row for each height.
    rows: Vec<Vec<f64>>,
    ln_peak: f64,
}

impl Lattice {
    fn new(
        process: &Process,
        density: &dyn Density,
        highest: f64,
        [low, high]: [f64; 2],
        spacing: f64,
    ) -> Result<Self> {
        let (key, setting) = (process.key("initial"), &process.setting);
        let heights: Vec<f64> =
            (0..(highest / spacing).ceil() as u32).map(|i| (f64::from(i) + 0.5) * spacing).collect();
        let rapidities: Vec<f64> = ((low / spacing).floor() as i32 - 1..=(high / spacing).ceil() as i32)
            .map(|j| (f64::from(j) + OFFSET) * spacing)
            .collect();
        let columns = density.columns(&rapidities);
        let mut rows: Vec<Vec<f64>> = heights.iter().map(|&h| columns.at(h)).collect();
        for (row, &h) in rows.iter().zip(&heights) {
            if let Some(j) = row.iter().position(|ln_f| ln_f.is_nan() || *ln_f == f64::INFINITY) {
                let fault = if row[j].is_nan() { "negative or not a number" } else { "infinite" };
                let region = if process.start.is_cut { "wherever both x are below 1" } else { "everywhere" };
                return Err(Error::new(
                    format!("{key} is {fault} {}", setting.place_in_density([h, rapidities[j]])),
                    format!("a start must be finite and not negative {region}; max(0, …) would cut it off"),
                ));
            }
        }
        let ln_peak = rows.iter().flatten().copied().fold(f64::MIN, f64::max);
        rows.iter_mut().flatten().for_each(|value| *value = (*value - ln_peak).exp());
        Ok(Self { heights, rapidities, rows, ln_peak })
    }

    /// The sums over h, at each rapidity.
    fn marginal(&self) -> Vec<f64> {
        (0..self.rapidities.len()).map(|j| self.rows.iter().map(|row| row[j]).sum()).collect()
    }

    /// The highest h and the range in y at which the start is within e^(−fall) of its peak.
    fn extent(&self, falls: [f64; 2]) -> Option<(f64, [f64; 2])> {
        let [h_level, y_level] = falls.map(|fall| (-fall).exp());
        let highest = self.rows.iter().rposition(|row| row.iter().any(|&f| f > h_level))?;
        let marginal = self.marginal();
        let level = y_level * marginal.iter().copied().fold(0.0, f64::max);
        let ends = [marginal.iter().position(|&f| f > level)?, marginal.iter().rposition(|&f| f > level)?];
        Some((self.heights[highest], ends.map(|j| self.rapidities[j])))
    }
}

/// The narrowest features along one coordinate.
#[derive(Default)]
struct Features {
    /// Σ f² and Σ (Δf)².
    squares: [f64; 2],
    /// The largest −Δ²f / f, and where it is.
    sharpest: (f64, [f64; 2]),
    /// The largest of the same over twice the spacing.
    wider: f64,
}

impl Features {
    /// Adds a point, with the values at it and at two places on either side.
    fn add(&mut self, point: [f64; 2], [far_before, before, own, after, far_after]: [f64; 5]) {
        let bend = |a: f64, b: f64| (2.0 * own - a - b) / (own.max(a).max(b) + FAINT);
        self.wider = self.wider.max(bend(far_before, far_after));
        self.squares[0] += own * own;
        self.squares[1] += (after - own).powi(2).midpoint((own - before).powi(2));
        let bend = bend(before, after);
        if bend > self.sharpest.0 {
            self.sharpest = (bend, point);
        }
    }

    /// The width of the Gaussian that is as steep on the whole: σ² = ∫ f² / 2 ∫ (∂f)².
    fn mean_width(&self) -> f64 {
        SPACING * (self.squares[0] / (2.0 * self.squares[1])).sqrt()
    }

    /// The width of the Gaussian whose top is as sharp as the sharpest hump or shoulder.
    fn least_width(&self) -> f64 {
        SPACING / self.sharpest.0.sqrt()
    }

    /// Whether there is a spike or a jump. Over twice the spacing a smooth hump bends four times as much, a kink twice
    /// as much, and a jump no more.
    fn is_sharp(&self) -> bool {
        const SMALLEST_JUMP: f64 = 0.03;
        self.least_width() < NARROWEST || (self.sharpest.0 > SMALLEST_JUMP && self.wider < 1.4 * self.sharpest.0)
    }
}

/// What a scan has found.
#[derive(Debug, Clone)]
pub struct Scan {
    pub ln_peak: f64,
    /// Fewer than one particle in 10¹³ starts outside this range in y, or above this h.
    pub support: [f64; 2],
    pub highest: f64,
    /// The widths in h and y of the narrowest hump.
    pub widths: [f64; 2],
    /// The place of an edge or a spike, if there is one.
    pub sharp_edge: Option<[f64; 2]>,
    /// Rapidities within the support, each with ∫ f dh there in arbitrary units.
    pub marginal: Vec<(f64, f64)>,
}

/// The highest h and the range in y that have to be searched finely.
fn search_area(process: &Process, density: &dyn Density) -> Result<(f64, [f64; 2])> {
    let setting = &process.setting;
    let (highest, [low, high]) = (setting.highest_allowed(-setting.centre), setting.allowed_rapidities(0.0));
    if process.start.is_cut {
        return Ok((highest, [low, high]));
    }
    let coarse = Lattice::new(process, density, Stretched::END, [-FARTHEST, FARTHEST], COARSE_SPACING)?;
    if let Some((h, [first, last])) = coarse.extent([LEAST_FALL; 2]) {
        let endless = [("pT", h + COARSE_SPACING > Stretched::END), ("y", last.max(-first) >= FARTHEST)];
        if let Some((name, _)) = endless.into_iter().find(|(_, is_endless)| *is_endless) {
            return Err(Error::new(
                format!("{} does not fall off in {name}, so it cannot be normalised", process.key("initial")),
                "an own source's start is not cut at x = 1; multiply it by a factor such as exp(-mt / 0.3 - y^2 / 8)",
            ));
        }
    }
    let (h, [first, last]) = coarse.extent(FALLS).unwrap_or((highest, [low, high]));
    Ok((highest.max(h + COARSE_SPACING), [low.min(first - COARSE_SPACING), high.max(last + COARSE_SPACING)]))
}

fn features(process: &Process, Lattice { heights, rapidities, rows, .. }: &Lattice) -> [Features; 2] {
    let [mut along_h, mut along_y] = <[Features; 2]>::default();
    for (i, &h) in heights.iter().enumerate().take(heights.len().saturating_sub(2)) {
        // The cut at x± = 1 is no feature of the formula.
        let [low, high] = if process.start.is_cut {
            process.setting.allowed_rapidities(h + 2.0 * SPACING)
        } else {
            [f64::MIN, f64::MAX]
        };
        for j in (2..rapidities.len() - 2).filter(|&j| rapidities[j - 2] > low && rapidities[j + 2] < high) {
            // Below h = 0 the density is continued as a straight line.
            let at = |row: usize| match row.checked_sub(2) {
                Some(row) => rows[row][j],
                None => rows[0][j] + (2 - row) as f64 * (rows[0][j] - rows[1][j]),
            };
            along_h.add([h, rapidities[j]], std::array::from_fn(|k| at(i + k)));
            along_y.add([h, rapidities[j]], std::array::from_fn(|k| rows[i][j + k - 2]));
        }
    }
    [along_h, along_y]
}

impl Scan {
    /// Scans a start, and refuses one that is not allowed.
    pub fn new(process: &Process, density: &dyn Density) -> Result<Self> {
        let (key, setting) = (process.key("initial"), &process.setting);
        let (highest, range) = search_area(process, density)?;
        let lattice = Lattice::new(process, density, highest, range, SPACING)?;
        let (h, [low, high]) = lattice.extent(FALLS).ok_or_else(|| {
            Error::new(
                format!(
                    "{key} is zero everywhere for the mass {}, or narrower than the tables can resolve",
                    setting.mass
                ),
                format!("make it positive somewhere below x = 1, with a width of {NARROWEST} or more in h and y"),
            )
        })?;
        let features = features(process, &lattice);
        if let Some((name, own)) = ["h", "y"].into_iter().zip(&features).find(|(_, own)| own.mean_width() < NARROWEST) {
            let place = setting.place_in_density(own.sharpest.1);
            return Err(Error::new(
                format!("{key} is narrower in {name} than the tables can resolve, {place}"),
                format!("give it a standard deviation of {NARROWEST} or more there"),
            ));
        }
        let support = [(low - SPACING).max(range[0]), (high + SPACING).min(range[1])];
        let marginal = lattice.rapidities.iter().copied().zip(lattice.marginal());
        Ok(Self {
            ln_peak: lattice.ln_peak,
            support,
            highest: (h + SPACING).min(highest),
            widths: features.each_ref().map(|own| own.mean_width().min(own.least_width())),
            sharp_edge: features.iter().find(|own| own.is_sharp()).map(|own| own.sharpest.1),
            marginal: marginal.filter(|(y, _)| (low..=high).contains(y)).collect(),
        })
    }
}
