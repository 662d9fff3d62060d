//! The data sets of a configuration, taken together.

use std::collections::HashMap;
use std::path::PathBuf;

use super::{Config, Data, keys};
use crate::error::counted;
use crate::measurements::beyond_the_beam;
use crate::spectrum::{Correlation, StatedCollision};

fn is_measured(data: &Data) -> bool {
    data.set.points.iter().any(|point| point.measured.is_some())
}

fn names<'a>(data: impl Iterator<Item = &'a Data>) -> String {
    data.map(|data| data.name.as_str()).collect::<Vec<_>>().join(", ")
}

/// A warning for each of the named data sets that repeats measurements: the same value in the same bin.
pub fn repeated_rows<'a>(sets: impl IntoIterator<Item = (String, &'a Data)>) -> Vec<String> {
    let (mut seen, mut warnings) = (HashMap::new(), Vec::new());
    for (name, data) in sets {
        let mut originals: Vec<String> = Vec::new();
        for (row, point) in data.set.measured() {
            let key = (data.set.points[row].bin.to_string(), format!("{:.6e}", point.value));
            originals.extend(seen.insert(key, name.clone()));
        }
        if let Some(original) = originals.first() {
            warnings.push(format!(
                "{name} repeats {} of {}; χ² counts them twice, which makes errors too small, so keep each once",
                counted(originals.len(), "row"),
                if *original == name { "its own" } else { original }
            ));
        }
    }
    warnings
}

/// A warning if a covariance seems to be of other numbers than the table's.
fn other_errors(data: &Data) -> Option<String> {
    let Correlation::Matrix(matrix) = &data.correlation else { return None };
    let errors =
        data.set.measured().into_iter().enumerate().map(|(i, row)| (i + 1, matrix[(i, i)].sqrt(), row.1.error));
    let (row, own, stated) = errors.into_iter().find(|(_, own, stated)| !(0.8..1.25).contains(&(own / stated)))?;
    Some(format!(
        "{}: the covariance gives row {row} the error {own:.3e}, and the table {stated:.3e}; χ² takes the covariance \
         alone, so it must hold all errors, in the units of the values",
        data.name
    ))
}

impl Config {
    /// Replaces the data sets, as `--data` does. Those of one name get a suffix, also on a file system that ignores case.
    pub fn set_data(&mut self, data: Vec<Data>) {
        self.data.clear();
        // Each name that is taken has the next suffix to try for it.
        let mut taken: HashMap<String, u32> = HashMap::new();
        for mut data in data {
            let stem = data.name.clone();
            while taken.contains_key(&data.name.to_lowercase()) {
                let suffix = taken.entry(stem.to_lowercase()).or_default();
                data.name = format!("{stem}-{suffix}");
                *suffix += 1;
            }
            taken.insert(data.name.to_lowercase(), 2);
            self.data.push(data);
        }
        self.orient_data();
    }
}

#[doc(hidden)]
impl Config {
    /// What reading them gave to note, and where they do not fit the run.
    pub(super) fn data_warnings(&self) -> Vec<String> {
        let mut warnings: Vec<String> = self.data.iter().flat_map(|data| data.notices.iter().cloned()).collect();
        let measured = || self.data.iter().filter(|data| is_measured(data));
        let mut collisions = Vec::new();
        for data in measured() {
            if !collisions.contains(&data.set.collision) {
                collisions.push(data.set.collision);
                let alike = measured().filter(|other| other.set.collision == data.set.collision);
                warnings.extend(self.other_collision(data.set.collision, &names(alike)));
            }
            let bins = data.set.points.iter().filter_map(|point| point.measured.and(Some(&point.bin)));
            let energy = data.set.collision.sqrt_s_nn.unwrap_or(self.real(keys::SQRT_S_NN));
            let doubt = beyond_the_beam(bins.map(|bin| (bin.axis, bin.rapidity)), energy);
            warnings.extend(doubt.map(|doubt| format!("{}: {doubt}", data.name)));
        }
        warnings.extend(repeated_rows(self.data.iter().map(|data| (data.name.clone(), data))));
        warnings.extend(self.data.iter().filter_map(other_errors));
        warnings.extend(self.data.iter().filter(|data| data.is_mirrored && data.mirrored.is_none()).map(|data| {
            format!(
                "{0} has the beams the other way round, so it was mirrored; data.{0}.mirrored=false undoes that",
                data.name
            )
        }));
        let silent = names(measured().filter(|data| data.set.collision.sqrt_s_nn.is_none()));
        if !silent.is_empty() && keys::SQRT_S_NN.default.parse() == Ok(self.real(keys::SQRT_S_NN)) {
            warnings.push(format!(
                "no energy is stated in {silent}, so the default collision is assumed, at {} GeV with A = {}; \
                 set collision.sqrt_s_nn and collision.mass_number if that is wrong",
                keys::SQRT_S_NN.default,
                self.mass_numbers()[0]
            ));
        }
        warnings
    }

    /// Turns each built-in data set that knows its orientation to match the run, unless the user has chosen.
    pub(super) fn orient_data(&mut self) {
        let [a, b] = self.mass_numbers();
        for data in &mut self.data {
            let is_opposed = data.forward_is_heavier.is_some_and(|heavier| a != b && heavier != (a > b));
            data.turn(data.mirrored.unwrap_or(is_opposed));
        }
    }

    /// A warning if the data sets `names` were measured in another collision than the run's.
    fn other_collision(&self, stated: StatedCollision, names: &str) -> Option<String> {
        let (energy, [a, b]) = (self.real(keys::SQRT_S_NN), self.mass_numbers());
        let (mut run, mut settings) = (Vec::new(), Vec::new());
        if let Some(own) = stated.sqrt_s_nn.filter(|own| (own / energy - 1.0).abs() > 0.01) {
            run.push(format!("at {energy} GeV"));
            settings.push(format!("--set {}={own}", keys::SQRT_S_NN.name));
        }
        let masses = stated.nuclei.map(|nuclei| nuclei.map(|nucleus| u64::from(nucleus.mass_number)));
        if let Some([first, second]) = stated.nuclei.filter(|_| masses != Some([a, b]) && masses != Some([b, a])) {
            run.push(if a == b { format!("with A = {a}") } else { format!("with A = {a} on {b}") });
            let target = (first != second || a != b).then_some((second, keys::TARGET_MASS, keys::TARGET_CHARGE));
            for (nucleus, mass, charge) in
                std::iter::once((first, keys::MASS_NUMBER, keys::CHARGE_NUMBER)).chain(target)
            {
                settings.push(format!("--set {}={}", mass.name, nucleus.mass_number));
                settings.push(format!("--set {}={}", charge.name, nucleus.charge_number.abs()));
            }
        }
        let remedy = format!("run with {}, or", settings.join(" "));
        (!run.is_empty()).then(|| {
            format!(
                "not measured {}: {names} ({stated}); {remedy} replace the data with --data or drop them with \
                 --set data=[]",
                run.join(" ")
            )
        })
    }

    /// Without what the data sets only say of themselves, which an earlier release may have stored less of.
    pub fn with_bare_data(&self) -> Self {
        let is_shifted = self.optional(keys::RAPIDITY_SHIFT) != Some(0.0);
        Self { data: self.data.iter().map(|data| data.bare(is_shifted)).collect(), ..self.clone() }
    }

    /// The files that it and its data sets were read from.
    pub fn files(&self) -> Vec<PathBuf> {
        self.data.iter().flat_map(|data| data.files.0.clone()).chain(self.origin.0.clone()).collect()
    }

    pub fn data(&self) -> &[Data] {
        &self.data
    }
}
