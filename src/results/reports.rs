//! The JSON files of single commands.

use serde_json::{Map, Value, json};

use crate::analysis::Spectra;
use crate::analysis::fit::{Fit, Valley, p_value};
use crate::analysis::histories::{Histories, Quantiles, Statistics};
use crate::analysis::validation::Verdict;
use crate::config::{Config, FORMAT_VERSION, keys};

fn text(value: &Value) -> String {
    format!("{value:#}\n")
}

/// The first range in per cent that a text has, such as `0–5 %`.
pub(super) fn centrality(text: &str) -> Option<String> {
    let range = |before: &str| {
        let (low, high) = before.trim_end().rsplit_once(['-', '–'])?;
        let low = low.trim_end().trim_end_matches('%').rsplit(|c: char| !c.is_ascii_digit() && c != '.').next()?;
        let [low, high] = [low, high.trim()].map(|end| end.parse::<f64>().ok());
        low.zip(high).filter(|&(low, high)| low < high && high <= 100.0).map(|(low, high)| format!("{low}–{high} %"))
    };
    text.match_indices('%').find_map(|(at, _)| range(&text[..at]))
}

pub(super) fn data_sets(config: &Config, spectra: &Spectra) -> Value {
    let entries = config.data().iter().zip(&spectra.comparisons).map(|(data, comparison)| {
        json!({
            "name": data.name,
            "label": data.label,
            "centrality": std::iter::once(&data.label).chain(data.set.comments.first()).find_map(|text| centrality(text)),
            "chi2": comparison.chi2,
            "points": comparison.points,
            "normalisation_shift": comparison.normalisation_shift,
            "normalisation_pull": comparison.normalisation_pull,
        })
    });
    entries.collect()
}

/// How well a fit describes its data, with fresh random numbers.
#[derive(Debug, Clone, Copy)]
pub struct Goodness {
    pub chi2: f64,
    pub points: usize,
    pub ndf: usize,
}

impl Goodness {
    pub fn new<'a>(fit: &Fit, spectra: impl Iterator<Item = &'a Spectra>) -> Self {
        let (chi2, points) = spectra.fold((0.0, 0), |sum, spectra| (sum.0 + spectra.chi2(), sum.1 + spectra.points()));
        Self { chi2, points, ndf: points.saturating_sub(fit.parameters.len()) }
    }
}

/// `fit.json`, from the spectra of each of the fit's configurations. A joint fit has their `names`.
pub fn fit(fit: &Fit, spectra: &[Spectra], names: &[&str]) -> String {
    let (size, Goodness { chi2, points, ndf }) = (fit.parameters.len(), Goodness::new(fit, spectra.iter()));
    let correlation = |i: usize, j: usize| fit.covariance[i][j] / (fit.covariance[i][i] * fit.covariance[j][j]).sqrt();
    // JSON has no NaN, so the correlations of a parameter that is held come out as null.
    let correlations: Vec<Vec<f64>> = (0..size).map(|i| (0..size).map(|j| correlation(i, j)).collect()).collect();
    let keys = || fit.parameters.iter().map(|parameter| parameter.key.clone());
    let minimum = |valley: &Valley| {
        let values: Map<_, _> = keys().zip(valley.values.iter().map(|&value| json!(value))).collect();
        json!({"chi2": valley.chi2, "starts": valley.starts, "converged": valley.converged, "values": values})
    };
    let part = |(name, (config, spectra)): (&&str, (&Config, &Spectra))| {
        let entry =
            json!({"chi2": spectra.chi2(), "points": spectra.points(), "data_sets": data_sets(config, spectra)});
        ((*name).to_owned(), entry)
    };
    let (content, contents) = match names {
        [] => ("data_sets", data_sets(&fit.configs[0], &spectra[0])),
        _ => ("parts", names.iter().zip(fit.configs.iter().zip(spectra)).map(part).collect()),
    };
    text(&json!({
        "format_version": FORMAT_VERSION,
        "converged": fit.failure.is_none(),
        "failure": fit.failure,
        "engine": fit.configs[0].word(keys::ENGINE),
        "evaluations": fit.evaluations,
        "chi2": chi2,
        "chi2_minimised": fit.chi2,
        "points": points,
        "ndf": ndf,
        "p_value": p_value(chi2, ndf),
        content: contents,
        "parameters": fit.parameters.iter().map(|p| (p.key.clone(), json!(p))).collect::<Map<_, _>>(),
        "keys": keys().collect::<Vec<_>>(),
        "covariance": fit.covariance,
        "correlation": correlations,
        "profiles": fit.profiles.iter().map(|(key, profile)| (key.clone(), json!(profile))).collect::<Map<_, _>>(),
        "minima": fit.minima.iter().map(minimum).collect::<Vec<_>>(),
    }))
}

/// `validation.json`. `against` names the table that was tested in place of the grid.
pub fn validation(verdict: &Verdict, against: Option<&str>) -> String {
    let worst = verdict.worst_row().map(|row| {
        json!({
            "table": row.claim.table,
            "bin": row.claim.bin.to_string(),
            "model": row.claim.model,
            "particles": row.particles.value,
            "pull": row.pull(),
        })
    });
    text(&json!({
        "format_version": FORMAT_VERSION,
        "passed": verdict.passed,
        "against": against,
        "p_value": verdict.p_value,
        "significance": verdict.significance,
        "tolerance": verdict.tolerance,
        "largest_difference": worst,
        "detectable_in_one_bin": verdict.detectable_in_one_bin,
        "detectable_overall": verdict.detectable_overall,
        "detectable_in_shape": verdict.detectable_in_shape,
        "tests": verdict.tests,
    }))
}

/// `trajectories.json`
pub fn trajectories(config: &Config, histories: &Histories, statistics: &[Statistics], notes: &[&str]) -> String {
    let quantiles = |of: &Quantiles| -> Map<String, Value> {
        [0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999].into_iter().map(|q| (q.to_string(), json!(of.at(q)))).collect()
    };
    let channel = |statistics: &Statistics| {
        let entry = json!({
            "instant": histories.model.process(statistics.channel).transport.is_instant(),
            "particles": statistics.simulated,
            "selected": statistics.selected,
            "correlation": statistics.correlation(),
            "passed_barrier": statistics.passage.count() as f64 / statistics.selected as f64,
            "first_passage": quantiles(&statistics.passage),
            "largest_excursion": quantiles(&statistics.excursion),
        });
        (histories.model.channel_name(statistics.channel), entry)
    };
    text(&json!({
        "format_version": FORMAT_VERSION,
        "notes": notes,
        "selection": {
            "channels": config.words(keys::CHANNELS),
            "y": config.reals(keys::END_Y),
            "eta": config.reals(keys::END_ETA),
            "pt": config.reals(keys::END_PT),
        },
        "barrier": histories.watch.barrier,
        "channels": statistics.iter().map(channel).collect::<Map<_, _>>(),
    }))
}
