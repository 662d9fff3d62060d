//! Someone's solution of the Fokker–Planck equation: values in bins, or a density at the points of a mesh.

use std::collections::HashMap;
use std::path::Path;

use super::columns::{Header, key};
use super::limits::{on_line, quoted};
use super::project_csv::{self, Numbers};
use super::sheet::Row;
use super::text;
use crate::spectrum::{Axis, Bin, Interval};
use crate::{Error, Result};

/// A mesh for several channels and times is much longer than any measurement.
const MOST_BYTES: usize = 512 << 20;

/// Headings that would change what a row means, and what to do about each.
const NOT_READ: [(&[&str], &str); 3] = [
    (&["t", "time", "tau", "τ", "tfm", "step"], "name it `delta`, and give δ = t/Δt from 0 to 1"),
    (&["channel", "origin"], "give the columns `source` and `species`"),
    (&["mt", "pz", "pl", "phi", "mass", "pdg", "charge"], "give bins in h, pT, y or η, and `species` and `sign`"),
];

/// A solution's mean value in one bin.
#[derive(Debug, Clone, PartialEq)]
pub struct SolutionRow {
    pub bin: Bin,
    pub delta: Option<f64>,
    pub value: f64,
}

/// The values of some hadrons at one time, at every pair of an h and a y.
#[derive(Debug, Clone, PartialEq)]
pub struct Mesh {
    /// A bin of all rapidities, which says which hadrons count.
    pub hadrons: Bin,
    pub delta: Option<f64>,
    /// The rising values of h and of y. A mesh in one variable has none of the other.
    pub nodes: [Vec<f64>; 2],
    /// One row in y for each h.
    pub values: Vec<f64>,
}

/// A solution's table has either rows or meshes.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SolutionTable {
    pub rows: Vec<SolutionRow>,
    pub meshes: Vec<Mesh>,
    /// Whether the values are a `density`, which is normalised to 1. A `model` counts hadrons.
    pub is_normalised: bool,
    /// The headings of the columns that were not read.
    pub ignored: Vec<String>,
}

pub fn read_solution(path: &Path) -> Result<SolutionTable> {
    let text = text::normalise(&text::read_at_most(path, MOST_BYTES)?);
    parse(&text).map_err(|error| error.within(path.display()))
}

fn parse(text: &str) -> Result<SolutionTable> {
    let header = Header::of_solution(text).ok_or_else(|| {
        let remedy = "start the table with a line such as `eta_low,eta_high,model` or `h,y,density`";
        Error::new("no line names the columns", remedy)
    })?;
    check_ignored(&header).map_err(|error| on_line(header.line, error))?;
    let has_any = |names: &[&str]| names.iter().any(|name| header.has(name));
    let is_normalised = !header.has("model");
    let mut table = SolutionTable { is_normalised, ..SolutionTable::default() };
    table.ignored.extend(header.ignored().map(|(_, heading)| heading.to_owned()));
    table.ignored.extend((header.has("model") && header.has("density")).then(|| "density".to_owned()));
    let has_bins = has_any(&["h_low", "y_low", "eta_low", "eta", "pt_low", "pt"]);
    if !has_bins && (header.has("h") || is_normalised) {
        table.meshes = meshes(text, &header)?;
    } else {
        let sheet = project_csv::read(text, &header, Numbers::Model)?;
        sheet.check()?;
        let row = |row: &Row| solution_row(row).map_err(|error| on_line(row.line, error));
        table.rows = sheet.rows.iter().map(row).collect::<Result<_>>()?;
    }
    Ok(table)
}

/// Refuses a column that is not read, if the verdict would be on another question without it.
fn check_ignored(header: &Header) -> Result<()> {
    for (_, heading) in header.ignored() {
        let key = key(heading);
        let is_edge = ["low", "high"].iter().any(|end| key.ends_with(end)) && !key.contains("err");
        let misspelt = ["source", "species", "delta"]
            .into_iter()
            .find(|name| !header.has(name) && strsim::osa_distance(&key, name) <= 1);
        let remedy = match (NOT_READ.iter().find(|(names, _)| names.contains(&&*key)), misspelt) {
            (Some((names, _)), _) if names.contains(&"time") && header.has("delta") => continue,
            (Some((names, _)), _) if names.contains(&"mass") && header.has("species") && key == "mass" => continue,
            (Some((_, remedy)), _) => (*remedy).to_owned(),
            (None, Some(name)) => format!("name it `{name}`"),
            (None, None) if is_edge => "give bins in h, pT, y or η".to_owned(),
            (None, None) => continue,
        };
        let cause = format!("the column {} is not read, and may change what the rows mean", quoted(heading));
        return Err(Error::new(cause, format!("{remedy}, or remove it")));
    }
    Ok(())
}

fn value_and_time(row: &Row) -> Result<(f64, Option<f64>)> {
    if let Some(delta) = row.delta.filter(|delta| !(0.0..=1.0 + 1e-9).contains(delta)) {
        return Err(Error::new(format!("delta is {delta}"), "give δ = t/Δt, from 0 to 1"));
    }
    let value = row.value.ok_or_else(|| Error::new("the row has no `model` or `density`", "fill it in"))?;
    Ok((value, row.delta.map(|delta| delta.min(1.0) + 0.0)))
}

/// The bin of a row's hadrons over some rapidities.
fn hadrons(row: &Row, rapidity: Interval) -> Bin {
    let [source, species] = [&row.source, &row.species].map(|name| name.as_deref().map(str::to_lowercase));
    Bin { source, species, sign: row.sign, frame: row.frame, ..Bin::new(row.axis, rapidity, None) }
}

fn solution_row(row: &Row) -> Result<SolutionRow> {
    let (value, delta) = value_and_time(row)?;
    if row.h.is_some() && row.pt.is_some() {
        return Err(Error::new("the row has both an h and a pT", "keep one of the two"));
    }
    if row.h.is_some_and(|h| h.width() == 0.0) {
        let remedy = "give bins `h_low,h_high`, or a mesh with the columns `h` and `y` alone";
        return Err(Error::new("a point in h cannot be tested within a bin", remedy));
    }
    let rapidity = row.rapidity.or(row.h.map(|_| Interval::ALL));
    let rapidity = rapidity.ok_or_else(|| Error::new("the row has no range in η or y", "fill it in"))?;
    Ok(SolutionRow { bin: Bin { h: row.h, pt: row.pt, ..hadrons(row, rapidity) }, delta, value })
}

fn meshes(text: &str, header: &Header) -> Result<Vec<Mesh>> {
    let mut meshes: Vec<(Mesh, Vec<[f64; 3]>)> = Vec::new();
    let mut places = HashMap::new();
    let axes = ["h", "y"].map(|name| header.has(name));
    project_csv::each_row(text, header, |row| {
        row.check()?;
        let (value, delta) = value_and_time(&row)?;
        if [row.h, row.rapidity].map(|point| point.is_some()) != axes {
            return Err(Error::new("the row lacks its h or its y", "fill it in"));
        }
        let [h, y] = [row.h, row.rapidity].map(|point| point.map_or(0.0, |point| point.low + 0.0));
        let bin = Bin { axis: Axis::Y, ..hadrons(&row, Interval::ALL) };
        let name = (bin.source.clone(), bin.species.clone(), bin.sign, bin.frame, delta.map(f64::to_bits));
        let place = *places.entry(name).or_insert(meshes.len());
        if place == meshes.len() {
            meshes.push((Mesh { hadrons: bin, delta, nodes: Default::default(), values: Vec::new() }, Vec::new()));
        }
        meshes[place].1.push([h, y, value]);
        Ok(())
    })?;
    if meshes.is_empty() {
        return Err(on_line(header.line, Error::new("no rows follow the header", "add one row for each point")));
    }
    meshes.into_iter().map(|(mesh, points)| filled(mesh, points, axes)).collect()
}

/// Gives a mesh its points, which may come in any order.
fn filled(mesh: Mesh, mut points: Vec<[f64; 3]>, axes: [bool; 2]) -> Result<Mesh> {
    points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let distinct = |axis: usize| {
        let mut nodes: Vec<f64> = points.iter().map(|point| point[axis]).collect();
        nodes.sort_by(f64::total_cmp);
        nodes.dedup();
        nodes
    };
    let nodes = [distinct(0), distinct(1)];
    let place = |[h, y]: [f64; 2]| {
        let named = [format!("h = {h}"), format!("y = {y}")].into_iter().zip(axes).filter(|(_, has)| *has);
        let words = named.map(|(word, _)| word).chain(mesh.delta.map(|delta| format!("δ = {delta}")));
        words.chain(mesh.hadrons.source.clone()).chain(mesh.hadrons.species.clone()).collect::<Vec<_>>().join(", ")
    };
    if let Some(twice) = points.windows(2).find(|pair| pair[0][..2] == pair[1][..2]) {
        let cause = format!("there are two values at {}", place([twice[0][0], twice[0][1]]));
        return Err(Error::new(cause, "tell them apart by the columns `delta`, `source` and `species`"));
    }
    let pairs = nodes[0].iter().flat_map(|&h| nodes[1].iter().map(move |&y| [h, y]));
    let is_missing = |(index, pair): &(usize, [f64; 2])| points.get(*index).is_none_or(|point| point[..2] != *pair);
    if let Some((_, missing)) = pairs.enumerate().find(is_missing) {
        let cause = format!("the mesh has no value at {}", place(missing));
        return Err(Error::new(cause, "give one at every pair of its h and y, or give bins with their edges"));
    }
    let [h, y] = nodes;
    let nodes = [if axes[0] { h } else { Vec::new() }, if axes[1] { y } else { Vec::new() }];
    Ok(Mesh { nodes, values: points.into_iter().map(|point| point[2]).collect(), ..mesh })
}
