//! Tables of a model's parameters.

use super::cells::{csv, error, value};
use crate::analysis::Derived;
use crate::analysis::posterior::Posterior;
use crate::results::schema::column;

/// `parameters.csv`, from the name and the numbers of each part.
pub fn parameters(parts: &[(String, Vec<Derived>)]) -> Vec<u8> {
    let rows = parts.iter().flat_map(|(part, numbers)| {
        numbers
            .iter()
            .map(|own| vec![part.clone(), own.key.clone(), value(own.value), own.error.map(error).unwrap_or_default()])
    });
    csv(&column::PARAMETERS, rows)
}

/// `samples.csv`. The weights add up to 1.
pub fn samples(posterior: &Posterior) -> Vec<u8> {
    let keys = posterior.marginals.iter().map(|own| own.key.as_str());
    let rows = posterior
        .samples
        .iter()
        .map(|own| own.point.iter().chain([&own.chi2, &own.weight]).copied().map(value).collect());
    csv(&keys.chain([column::CHI2, column::WEIGHT]).collect::<Vec<_>>(), rows)
}
