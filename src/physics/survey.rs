//! A look at the shapes wherever particles can go: whether they are allowed, and how hard they are to follow.

use super::diffusivity::Shapes;
use super::equilibrium::Equilibrium;
use super::process::Process;
use super::start::Start;
use crate::warning::{Kind, Warning};
use crate::{Error, Result};

/// The shapes are sampled this finely, along so many lines in each direction.
const SPACING: f64 = 1.0 / 128.0;
const LINES: usize = 32;
/// A shape is smooth on a length over which its second difference stays below this part of it.
const BEND: f64 = 0.15;
/// Beyond this |ρ| the diffusion is so nearly along a line that the engines lose an order of accuracy.
const DEGENERATE: f64 = 0.995;

type Point = [f64; 2];

/// Where particles can go: at each of equal steps in h, the largest |y|.
pub struct Region {
    spacing: f64,
    edges: [f64; LINES + 1],
}

impl Region {
    /// Particles can go where they can start, and where the equilibrium is within e to minus this of its peak.
    pub const FALL: f64 = 16.0;

    /// `h_max` and `y_max` are the reach of the particles once they have left their start.
    pub fn new(process: &Process, start: &Start, equilibrium: &Equilibrium, [h_max, y_max]: [f64; 2]) -> Self {
        const SAMPLES: u32 = 512;
        let spacing = start.highest.max(h_max) / LINES as f64;
        if !equilibrium.is_thermal() {
            return Self { spacing, edges: [y_max; LINES + 1] };
        }
        let rapidities: Vec<f64> = (0..=SAMPLES).map(|j| y_max * f64::from(j) / f64::from(SAMPLES)).collect();
        let columns = equilibrium.columns(&rapidities);
        let rows: Vec<_> = (0..=LINES).map(|line| columns.at((line as f64 * spacing).max(1e-9))).collect();
        let level = rows.iter().map(|row| row[0]).fold(f64::NEG_INFINITY, f64::max) - Self::FALL;
        let (mut edges, mut edge) = ([0.0; LINES + 1], 0.0_f64);
        for (line, row) in rows.iter().enumerate().rev() {
            let h = line as f64 * spacing;
            let allowed = process.setting.kinematic_limit() + process.setting.centre.abs() - h.cosh().ln();
            let limit = start.rapidity_limit().min(if process.start.is_cut { allowed } else { f64::INFINITY });
            let settled = row.iter().rposition(|&ln_f| ln_f > level).map_or(0.0, |j| rapidities[j]);
            edge = edge.max(settled).max(if h <= start.highest { limit } else { 0.0 });
            edges[line] = edge;
        }
        Self { spacing, edges }
    }

    fn contains(&self, [h, y]: Point) -> bool {
        h >= 0.0 && self.edges.get((h / self.spacing).ceil() as usize).is_some_and(|&edge| (0.0..=edge).contains(&y))
    }

    /// The points of each line: along y from the axis y = 0, and along h from the axis h = 0. For shapes that depend on
    /// only one of the two `variables`, the line along its axis says all.
    fn lines(&self, [uses_h, uses_y]: [bool; 2]) -> impl Iterator<Item = Vec<Point>> {
        let line = |point: &dyn Fn(f64) -> Point| {
            (0..u32::MAX).map(|i| point(f64::from(i) * SPACING)).take_while(|&point| self.contains(point)).collect()
        };
        (0..=if uses_h && uses_y { LINES } else { 0 }).flat_map(move |i| {
            [line(&|y| [i as f64 * self.spacing, y]), line(&|h| [h, i as f64 * self.edges[0] / LINES as f64])]
        })
    }
}

fn key(process: &Process, shape: usize) -> String {
    process.key(Shapes::NAMES[shape])
}

/// The three shapes at a point, if they are allowed there.
fn checked(process: &Process, point: Point) -> Result<[f64; 3]> {
    let values = process.shapes.written(point[0], point[1]);
    for (shape, &value) in values.iter().enumerate() {
        let remedy = match shape {
            _ if !value.is_finite() => "keep it finite wherever particles can go, as `mt` does in place of `pt`",
            0 | 1 if value < -1e-12 => "a shape cannot be negative where particles can go; max(0, …) would cut it off",
            2 if point.contains(&0.0) && value.abs() > 1e-6 => {
                "it must vanish at h = 0 and at y = 0, as `0.5*tanh(h)*tanh(y)` does"
            }
            2 if value.abs() > 1.0 + 1e-9 => "keep it from -1 to 1 wherever particles can go, as with tanh(…)",
            _ => continue,
        };
        let shown = if (1e-3..1e6).contains(&value.abs()) { format!("{value:.4}") } else { format!("{value:.3e}") };
        return Err(Error::new(format!("{} is {shown} {}", key(process, shape), process.setting.place(point)), remedy));
    }
    Ok(values)
}

/// Follows a shape to its nearest extreme, checking every point on the way, and returns that place and the value.
fn climb(process: &Process, region: &Region, shape: usize, sign: f64, mut point: Point) -> Result<(Point, f64)> {
    const MOST_MOVES: usize = 160;
    /// A shorter step is lost in the rounding of the place.
    const SHORTEST: f64 = 1e-16;
    let (mut best, mut step) = (checked(process, point)?[shape], region.spacing);
    for _ in 0..MOST_MOVES {
        let before = best;
        for [dh, dy] in [[step, 0.0], [-step, 0.0], [0.0, step], [0.0, -step]] {
            let next = [point[0] + dh, point[1] + dy];
            let value = if region.contains(next) { checked(process, next)?[shape] } else { best };
            if sign * value > sign * best {
                (point, best) = (next, value);
            }
        }
        step *= if best == before { 0.5 } else { 1.0 };
        if step < SHORTEST {
            break;
        }
    }
    Ok((point, best))
}

/// The largest relative second difference of a shape over one stride, and where it is.
#[derive(Debug, Clone, Copy, Default)]
struct Bend {
    size: f64,
    shape: usize,
    point: Point,
}

#[derive(Debug, Clone)]
pub struct Survey {
    /// The length in h and y on which the shapes are smooth: ¼ at most, and 1/256 if they jump.
    pub length: f64,
    /// The root mean squares of t and l in equilibrium.
    pub typical: [f64; 2],
    /// The largest |ρ| √(t l) where there are many particles.
    pub mixing: f64,
    /// What keeps the length from being longer.
    roughest: Bend,
    /// A place with many particles and |ρ| near 1.
    degenerate: Option<Point>,
}

impl Default for Survey {
    fn default() -> Self {
        Self { length: 32.0 * SPACING, typical: [1.0; 2], mixing: 0.0, roughest: Bend::default(), degenerate: None }
    }
}

impl Survey {
    /// No engine follows a feature that is shorter than this.
    pub const FINEST: f64 = 2.0 * SPACING;

    /// Surveys a process's shapes, and refuses any that are not allowed.
    pub fn new(process: &Process, start: &Start, equilibrium: &Equilibrium, region: &Region) -> Result<Self> {
        let mut survey = Self::default();
        survey.weigh(process, start, equilibrium, region);
        survey.scan(process, region)?;
        Ok(survey)
    }

    /// Finds what depends on where most particles are.
    fn weigh(&mut self, process: &Process, start: &Start, equilibrium: &Equilibrium, region: &Region) {
        struct Sample {
            point: Point,
            /// The logarithms of the equilibrium and of the start.
            ln_densities: [f64; 2],
            /// The length of the sample's line.
            edge: f64,
            shapes: [f64; 3],
        }
        let mut samples = Vec::new();
        for (line, &edge) in region.edges.iter().enumerate().skip(1) {
            let h = line as f64 * region.spacing;
            let rapidities: Vec<f64> = (0..LINES).map(|j| (j as f64 + 0.5) * edge / LINES as f64).collect();
            let mirrored: Vec<f64> = rapidities.iter().map(|y| -y).collect();
            let [forward, backward] = [&rapidities, &mirrored].map(|side| equilibrium.columns(side).at(h));
            let started = start.either_side(&rapidities, |side| start.rows(side).at(h));
            let [t, l, rho] = process.shapes.rows(&rapidities)(h);
            samples.extend(rapidities.iter().enumerate().map(|(j, &y)| Sample {
                point: [h, y],
                ln_densities: [forward[j].max(backward[j]).max(f64::MIN), started[j].ln()],
                edge,
                shapes: [t[j], l[j], rho[j]],
            }));
        }
        let peaks = [0, 1].map(|k| samples.iter().map(|sample| sample.ln_densities[k]).fold(f64::MIN, f64::max));
        let weight = |sample: &Sample| (sample.ln_densities[0] - peaks[0]).exp() * sample.edge;
        let total = samples.iter().map(weight).sum::<f64>().max(1e-300);
        let squares = |shape: usize| samples.iter().map(|own| weight(own) * own.shapes[shape].powi(2)).sum::<f64>();
        self.typical = [0, 1].map(|shape| (squares(shape) / total).sqrt());
        let crowded = samples.iter().filter(|own| (0..2).any(|k| own.ln_densities[k] > peaks[k] + 1e-3_f64.ln()));
        let mixing = |&Sample { shapes: [t, l, rho], .. }: &Sample| rho.abs() * (t * l).sqrt();
        self.mixing = crowded.clone().map(mixing).fold(0.0, f64::max);
        self.degenerate = crowded.filter(|own| own.shapes[2].abs() > DEGENERATE).map(|own| own.point).next();
    }

    fn scan(&mut self, process: &Process, region: &Region) -> Result<()> {
        const STRIDES: [usize; 6] = [1, 2, 4, 8, 16, 32];
        let floors = [0.05 * self.typical[0] + 1e-300, 0.05 * self.typical[1] + 1e-300, 1.0];
        let mut bends = [[Bend::default(); STRIDES.len()]; 3];
        // The lowest and the highest value of each shape, and their places.
        let mut extremes = [[(f64::INFINITY, [0.0; 2]), (f64::NEG_INFINITY, [0.0; 2])]; 3];
        for points in region.lines(process.shapes.variables()) {
            let values: Vec<[f64; 3]> = points.iter().map(|&point| checked(process, point)).collect::<Result<_>>()?;
            for shape in (0..3).filter(|&shape| process.shapes.are_given()[shape]) {
                for (i, (value, &point)) in values.iter().map(|values| values[shape]).zip(&points).enumerate() {
                    let [lowest, highest] = &mut extremes[shape];
                    *lowest = if value < lowest.0 { (value, point) } else { *lowest };
                    *highest = if value > highest.0 { (value, point) } else { *highest };
                    let strides = bends[shape].iter_mut().zip(STRIDES);
                    for (bend, stride) in strides.filter(|(_, stride)| i >= *stride && i + stride < values.len()) {
                        let (a, b) = (values[i - stride][shape], values[i + stride][shape]);
                        let size = (a + b - 2.0 * value).abs() / (a.max(b).max(value).abs() + floors[shape]);
                        *bend = if size > bend.size { Bend { size, shape, point } } else { *bend };
                    }
                }
            }
        }
        // A narrow dip or a pole may lie between the samples.
        for shape in (0..3).filter(|&shape| process.shapes.are_given()[shape]) {
            let [(_, lowest), (most, highest)] = extremes[shape];
            climb(process, region, shape, -1.0, lowest)?;
            for start in [highest, bends[shape][0].point] {
                let (point, value) = climb(process, region, shape, 1.0, start)?;
                if value > 1e6 * most.max(floors[shape]) {
                    let cause = format!("{} is not finite {}", key(process, shape), process.setting.place(point));
                    return Err(Error::new(cause, "keep it finite wherever particles can go"));
                }
            }
        }
        let felt = &bends[usize::from(process.transport.is_instant())..];
        let mut by_stride = (0..STRIDES.len()).flat_map(|index| felt.iter().map(move |bends| (index, bends[index])));
        if let Some((index, bend)) = by_stride.find(|(_, bend)| bend.size > BEND) {
            (self.length, self.roughest) = (STRIDES[index] as f64 * SPACING / 2.0, bend);
        }
        Ok(())
    }

    /// What limits an engine that follows the shapes down to a length of `resolved`.
    pub fn warnings(&self, process: &Process, engine: &str, resolved: f64) -> Vec<Warning> {
        let Bend { size, shape, point } = self.roughest;
        let rough = (size > 0.0 && self.length < resolved.max(SPACING)).then(|| {
            format!(
                "{} is too rough for {engine} {}, so bins may be off by more than their errors; smooth it over \
                 0.1 or more in h and y",
                key(process, shape),
                process.setting.place(point)
            )
        });
        let degenerate = self.degenerate.filter(|_| !process.transport.is_instant()).map(|point| {
            format!(
                "{} is beyond ±{DEGENERATE} {}, which is too near to ±1 for the usual accuracy of {engine}; check the \
                 result with `validate`",
                key(process, 2),
                process.setting.place(point)
            )
        });
        let texts = [(Kind::RoughShape, rough), (Kind::DegenerateNoise, degenerate)];
        texts.into_iter().filter_map(|(kind, text)| Some(Warning::new(kind, text?))).collect()
    }
}
