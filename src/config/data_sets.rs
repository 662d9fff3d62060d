//! The data sets of a configuration, taken together.

use super::{Config, Data, keys};

#[doc(hidden)]
impl Config {
    /// What reading them gave to note, and where they do not fit the run.
    pub(super) fn data_warnings(&self) -> Vec<String> {
        let energy = self.real(keys::SQRT_S_NN);
        let elsewhere =
            self.data.iter().filter(|data| data.energy().is_some_and(|own| (own / energy - 1.0).abs() > 0.01));
        let names: Vec<&str> = elsewhere.map(|data| data.name.as_str()).collect();
        let energies = (!names.is_empty()).then(|| {
            format!(
                "not measured at {energy} GeV: {}; replace the data with --data, or drop them with --set data=[]",
                names.join(", ")
            )
        });
        let notices = self.data.iter().flat_map(|data| data.notices.iter().cloned());
        notices.chain(energies).collect()
    }

    pub fn data(&self) -> &[Data] {
        &self.data
    }

    /// Data sets of one name get a suffix, also on a file system that ignores case.
    pub fn set_data(&mut self, data: Vec<Data>) {
        self.data.clear();
        for mut data in data {
            let taken = |name: &String| self.data.iter().any(|other| other.name.to_lowercase() == name.to_lowercase());
            let mut names =
                std::iter::once(data.name.clone()).chain((2..u32::MAX).map(|n| format!("{}-{n}", data.name)));
            data.name = names.find(|name| !taken(name)).unwrap_or_default();
            self.data.push(data);
        }
    }
}
