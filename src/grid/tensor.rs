//! The operator for any equilibrium, and a diffusivity that may depend on the state.
//!
//! With p = f/h and U = Φ + ln h, the flux along h is −h [D_hh (p ∂_hU + ∂_h p) + D_hy (p ∂_yU + ∂_y p)], and that
//! along y is alike. All of it but D_hy ∂p lies along lines of cells, and is stepped implicitly.

use std::array::from_fn;

use super::faces::{LEAST_DIFFUSIVITY, Tracks};
use super::lines::{Layout, Lines, WIDE};
use super::mesh::Mesh;
use crate::physics::{AveragedShape, Relaxation};

/// The instant limit's one line.
pub fn marginal_line(relaxation: &Relaxation, mesh: Mesh) -> Lines<1, 4> {
    let Relaxation { process, equilibrium, .. } = relaxation;
    let width = mesh.y_width();
    let shape =
        process.has_varying_noise().then(|| AveragedShape::new(relaxation, mesh.rapidities, mesh.smooth_length));
    let diffusivity =
        |y: f64| process.transport.longitudinal_diffusivity * shape.as_ref().map_or(1.0, |shape| shape.at(y));
    let places: Vec<f64> = (1..2 * mesh.y_cells).map(|place| place as f64 * width / 2.0 + mesh.rapidities[0]).collect();
    let ln_density: Vec<f64> = places.iter().map(|&y| equilibrium.ln_marginal(y)).collect();
    let tracks = Tracks {
        rises: ln_density.windows(2).map(|pair| [pair[0] - pair[1]]).collect(),
        diffusivities: places.iter().map(|&y| [(diffusivity(y) / width).max(LEAST_DIFFUSIVITY)]).collect(),
        areas: vec![1.0; places.len()],
        volumes: vec![width; mesh.y_cells],
    };
    Lines::by_strip(Layout { lines: 1, cells: mesh.y_cells, strides: [1, 1] }, |_, cells| tracks.write_rates(cells))
}

/// U and the tensor at every centre, face and corner, in one row along y for each h. Faces have even indices.
struct Lattice {
    h: Vec<f64>,
    columns: usize,
    potential: Vec<f64>,
    /// D_hh, D_yy and D_hy. The last is empty if ρ = 0.
    tensor: [Vec<f64>; 3],
}

impl Lattice {
    /// The lattice covers the last `solved` cells in y.
    fn new(Relaxation { process, equilibrium, .. }: &Relaxation, mesh: Mesh, solved: usize) -> Self {
        let h: Vec<f64> = (0..=2 * mesh.h_cells).map(|i| mesh.h((i as f64 - 1.0) / 2.0).max(1e-9)).collect();
        let is_folded = equilibrium.is_thermal() || process.is_even;
        let (low, known) = if is_folded { (0.0, mesh.y_cells + 1) } else { (mesh.rapidities[0], 2 * mesh.y_cells + 1) };
        let rapidities: Vec<f64> = (0..known).map(|j| low + j as f64 * mesh.y_width() / 2.0).collect();
        let (columns, is_correlated) = (2 * solved + 1, process.shapes.are_given()[2]);
        // A row that is known from y = 0 on has a mirror image, which is the row times a sign.
        let append = |all: &mut Vec<f64>, row: &[f64], sign: f64| {
            all.extend(row[1..=columns - known].iter().rev().map(|value| sign * value));
            all.extend(row);
        };
        let (densities, tensors) = (equilibrium.columns(&rapidities), process.tensor_rows(&rapidities));
        let room = || Vec::with_capacity(h.len() * columns);
        let (mut potential, mut tensor) = (room(), [room(), room(), Vec::new()]);
        for &h in &h {
            let ln_h = h.ln();
            let row: Vec<f64> = densities.at(h).into_iter().map(|ln_density| ln_h - ln_density).collect();
            append(&mut potential, &row, 1.0);
            let parts = tensor.iter_mut().zip(tensors(h)).zip([1.0, 1.0, -1.0]);
            parts.take(2 + usize::from(is_correlated)).for_each(|((all, row), sign)| append(all, &row, sign));
        }
        Self { h, columns, potential, tensor }
    }

    /// The lines along one axis, 0 for h and 1 for y. `coordinates` are those of the nodes along it, and across it.
    fn lines(&self, axis: usize, coordinates: [&[f64]; 2], mut tracks: Tracks<WIDE>) -> Lines<WIDE, 4> {
        let ([along, across], mixed) = (coordinates, &self.tensor[2]);
        let [next_place, next_line] = if axis == 0 { [self.columns, 1] } else { [1, self.columns] };
        let (lines, cells) = (across.len() / 2, along.len() / 2);
        let layout = Layout { lines, cells, strides: if axis == 0 { [1, lines] } else { [cells, 1] } };
        let (potential, own) = (&self.potential, &self.tensor[axis]);
        Lines::by_strip(layout, |first, cells| {
            // The lanes beyond the last line repeat it.
            let centres: [usize; WIDE] = from_fn(|lane| 2 * (first + lane).min(lines - 1) + 1);
            let starts = centres.map(|centre| centre * next_line);
            tracks.rises.clear();
            tracks.diffusivities.clear();
            for place in 1..along.len() - 1 {
                let (offset, per_length) = (place * next_place, (along[place + 1] - along[place - 1]).recip());
                let (mut diffusivities, mut rises) = ([0.0; WIDE], [0.0; WIDE]);
                for (lane, node) in starts.iter().map(|start| start + offset).enumerate() {
                    diffusivities[lane] = (own[node] * per_length).max(LEAST_DIFFUSIVITY);
                    rises[lane] = potential[node + next_place] - potential[node];
                }
                for (lane, centre) in centres.into_iter().enumerate().filter(|_| !mixed.is_empty()) {
                    // The drift that the correlation turns into the line acts as one more slope of U.
                    let slope = |node: usize| {
                        let rise = potential[node + next_line] - potential[node - next_line];
                        mixed[node] * rise
                            / (across[centre + 1] - across[centre - 1])
                            / own[node].max(LEAST_DIFFUSIVITY)
                    };
                    let node = starts[lane] + offset;
                    rises[lane] += slope(node).midpoint(slope(node + next_place)) * (along[place + 1] - along[place]);
                }
                tracks.diffusivities.push(diffusivities);
                tracks.rises.push(rises);
            }
            tracks.write_rates(cells);
        })
    }
}

pub struct Tensor {
    pub along_h: Lines<WIDE, 4>,
    pub along_y: Lines<WIDE, 4>,
    /// h D_hy / 2 at the inner corners. It is empty if ρ = 0.
    corners: Vec<f64>,
    /// The p of a unit of probability in each row.
    inverse_volumes: Vec<f64>,
    changes: [Vec<f64>; 2],
}

impl Tensor {
    /// For the last `columns` cells in y: all of them, or those above y = 0.
    pub fn new(relaxation: &Relaxation, mesh: Mesh, columns: usize) -> Self {
        let (rows, width) = (mesh.h_cells, mesh.y_width());
        let lattice = Lattice::new(relaxation, mesh, columns);
        let (h, rings) = (&lattice.h, (0..rows).map(|row| mesh.ring(row)).collect::<Vec<_>>());
        let y: Vec<f64> = (0..=2 * columns).map(|j| j as f64 * width / 2.0).collect();
        let in_h = Tracks { areas: h[1..].to_vec(), volumes: rings.clone(), ..Tracks::default() };
        let in_y = Tracks { areas: vec![1.0; 2 * columns], volumes: vec![width; columns], ..Tracks::default() };
        let (along_h, along_y) = (lattice.lines(0, [h, &y], in_h), lattice.lines(1, [&y, h], in_y));
        let (mixed, stride) = (&lattice.tensor[2], lattice.columns);
        let corners = (1..rows).flat_map(|i| (1..columns).map(move |j| h[2 * i] * mixed[2 * (i * stride + j)] / 2.0));
        let corners = if mixed.is_empty() { Vec::new() } else { corners.collect() };
        let inverse_volumes = rings.iter().map(|ring| (ring * width).recip()).collect();
        Self { along_h, along_y, corners, inverse_volumes, changes: Default::default() }
    }

    pub fn is_diagonal(&self) -> bool {
        self.corners.is_empty()
    }

    /// Adds dt · A · mass to `out`, for the whole operator. D_hy ∂p is a flow along one diagonal of the four cells
    /// around a corner, less one along the other.
    fn add_change(&mut self, mass: &[f64], dt: f64, out: &mut [f64]) {
        self.along_h.add_change(mass, dt, out);
        self.along_y.add_change(mass, dt, out);
        let columns = mass.len() / self.inverse_volumes.len();
        for (row, (corners, scales)) in
            self.corners.chunks(columns - 1).zip(self.inverse_volumes.windows(2)).enumerate()
        {
            let (low, high) = mass[row * columns..].split_at(columns);
            let (low_out, high_out) = out[row * columns..].split_at_mut(columns);
            for (j, corner) in corners.iter().enumerate() {
                let rising = dt * corner * (scales[1] * high[j + 1] - scales[0] * low[j]);
                let falling = dt * corner * (scales[1] * high[j] - scales[0] * low[j + 1]);
                (low_out[j], high_out[j + 1]) = (low_out[j] + rising, high_out[j + 1] - rising);
                (low_out[j + 1], high_out[j]) = (low_out[j + 1] - falling, high_out[j] + falling);
            }
        }
    }

    /// The step of Hundsdorfer and Verwer, of second order. With this θ the implicit lines keep the explicit mixed
    /// derivative stable up to |ρ| = 1: K. J. in 't Hout and B. D. Welfert, Appl. Numer. Math. 57 (2007) 19.
    pub fn step(&mut self, mass: &mut [f64], dt: f64) {
        let theta = 0.5 + 3.0_f64.sqrt() / 6.0;
        let [mut rest, mut first] = std::mem::take(&mut self.changes);
        rest.clear();
        rest.resize(mass.len(), 0.0);
        self.add_change(mass, dt, &mut rest);
        first.clone_from(&rest);
        self.along_y.step(&mut first, theta * dt, true);
        self.along_h.step(&mut first, theta * dt, true);
        self.add_change(&first, dt / 2.0, &mut rest);
        rest.iter_mut().zip(&first).for_each(|(rest, first)| *rest -= first);
        self.along_y.step(&mut rest, theta * dt, true);
        self.along_h.step(&mut rest, theta * dt, true);
        mass.iter_mut().zip(first.iter().zip(&rest)).for_each(|(mass, (first, rest))| *mass += first + rest);
        self.changes = [rest, first];
    }
}
