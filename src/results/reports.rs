//! The JSON files, filled from finished values.

use serde_json::json;

use super::schema::{
    Channel, Cuts, DataSetEntry, DerivedNumber, Difference, FitReport, FittedParameter, FittedPart, Followed,
    MarginalEntry, Minimum, ModeEntry, PosteriorReport, Profile, Real, Spread, Study, Summary, TestedTime,
    VerdictReport, centrality, text,
};
use crate::Result;
use crate::analysis::fit::{self, Fit, Parameter, Valley};
use crate::analysis::histories::{Histories, Quantiles, Statistics};
use crate::analysis::posterior::{Marginal, Mode, Posterior};
use crate::analysis::validation::{Moment, Row, Verdict};
use crate::analysis::{Derived, Effort, Goodness, Spectra};
use crate::config::{Config, FORMAT_VERSION, keys};
use crate::spectrum::Variable;

const QUANTILES: [f64; 8] = [0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99, 0.999];

fn reals(numbers: &[f64]) -> Vec<Real> {
    numbers.iter().copied().map(Some).collect()
}

/// What `summary.json` says of any run.
pub fn summary(command: &str, config: &Config, effort: Effort) -> Result<Summary> {
    let model = config.model()?;
    Ok(Summary {
        format_version: FORMAT_VERSION,
        version: env!("CARGO_PKG_VERSION").to_owned(),
        command: command.to_owned(),
        sqrt_s_nn: model.collision.sqrt_s_nn,
        beam_rapidity: model.collision.beam_rapidity(),
        mass_numbers: Some(config.mass_numbers()),
        charge_numbers: Some(config.charge_numbers()),
        rapidity_shift: config.real(keys::RAPIDITY_SHIFT),
        participants: Some(model.participants),
        centrality: config.window(keys::CENTRALITY).map(|class| [class.low, class.high]),
        time: Some(config.real(keys::TIME)).filter(|&time| time < 1.0),
        sources: model.sources.iter().map(|source| source.name.clone()).collect(),
        species: model.species.iter().map(|species| species.name.clone()).collect(),
        chi2: Some(0.0),
        particles: effort.particles,
        steps: effort.steps,
        step_bias: Some(effort.step_bias),
        scheme: config.word(keys::SCHEME).to_owned(),
        seed: config.count(keys::SEED),
        ..Summary::default()
    })
}

/// Adds to a summary what the spectra show.
pub fn with_spectra(summary: Summary, config: &Config, spectra: &Spectra) -> Summary {
    let own = [&spectra.dndeta, &spectra.pt_eta, &spectra.dndy];
    let tables = own.into_iter().chain(spectra.comparisons.iter().map(|comparison| &comparison.model));
    let estimates = tables.flatten().map(|(_, estimate)| estimate);
    let totals = spectra.totals.as_ref().map(|totals| {
        let mut entry = json!(totals.all);
        entry["charged"] = json!(totals.charged);
        entry["species"] = totals.species.iter().map(|(name, sums)| (name.clone(), json!(sums))).collect();
        entry
    });
    Summary {
        chi2: Some(spectra.chi2()),
        points: spectra.points(),
        data_sets: Some(data_sets(config, spectra)),
        largest_relative_error: Some(spectra.precision()),
        unreached_bins: Some(estimates.clone().filter(|estimate| estimate.unreached).count()),
        sparse_bins: Some(estimates.filter(|estimate| estimate.sparse).count()),
        totals: Some(json!(totals)),
        ..summary
    }
}

fn data_sets(config: &Config, spectra: &Spectra) -> Vec<DataSetEntry> {
    let entries = config.data().iter().zip(&spectra.comparisons).map(|(data, comparison)| DataSetEntry {
        name: data.name.clone(),
        label: data.label.clone(),
        centrality: std::iter::once(&data.label).chain(data.set.comments.first()).find_map(|text| centrality(text)),
        chi2: Some(comparison.chi2),
        points: comparison.points,
        normalisation_shift: Some(comparison.normalisation_shift),
        normalisation_pull: comparison.normalisation_pull,
    });
    entries.collect()
}

fn parameter(parameter: &Parameter) -> FittedParameter {
    FittedParameter {
        value: Some(parameter.value),
        error: parameter.error,
        at_bound: parameter.at_bound,
        constrained: parameter.constrained,
        parabolic: parameter.parabolic,
        monte_carlo_error: parameter.monte_carlo_error,
        followers: parameter.followers.clone(),
        prior: parameter.prior,
    }
}

fn derived_number(own: &Derived) -> (String, DerivedNumber) {
    (own.key.clone(), DerivedNumber { value: Some(own.value), error: own.error })
}

fn profile(profile: &fit::Profile) -> Profile {
    Profile {
        low: profile.low,
        high: profile.high,
        regions: profile.regions.clone(),
        lower_limit: profile.lower_limit,
        upper_limit: profile.upper_limit,
        values: reals(&profile.values),
        delta_chi2: reals(&profile.delta_chi2),
        converged: profile.converged,
    }
}

/// `fit.json`, from the spectra of each of the fit's configurations. A joint fit has their `names`.
pub fn fit(fit: &Fit, goodness: Goodness, spectra: &[Spectra], names: &[&str]) -> String {
    let size = fit.parameters.len();
    let correlation = |i: usize, j: usize| fit.covariance[i][j] / (fit.covariance[i][i] * fit.covariance[j][j]).sqrt();
    let keys = || fit.parameters.iter().map(|parameter| parameter.key.clone());
    let minimum = |valley: &Valley| Minimum {
        chi2: Some(valley.chi2),
        starts: valley.starts,
        converged: valley.converged,
        values: keys().zip(reals(&valley.values)).collect(),
    };
    let part = |(config, spectra): (&Config, &Spectra)| FittedPart {
        chi2: Some(spectra.chi2()),
        points: spectra.points(),
        data_sets: data_sets(config, spectra),
    };
    let parts = names.iter().map(|&name| name.to_owned()).zip(fit.configs.iter().zip(spectra).map(part));
    text(&FitReport {
        format_version: FORMAT_VERSION,
        converged: fit.failure.is_none(),
        failure: fit.failure.clone(),
        engine: fit.configs[0].word(keys::ENGINE).to_owned(),
        evaluations: fit.evaluations,
        chi2: Some(goodness.chi2),
        chi2_minimised: Some(fit.chi2),
        chi2_of_priors: Some(goodness.of_priors),
        points: goodness.points,
        ndf: goodness.ndf,
        p_value: goodness.p_value,
        data_sets: names.is_empty().then(|| data_sets(&fit.configs[0], &spectra[0])),
        parts: (!names.is_empty()).then(|| parts.collect()),
        parameters: keys().zip(fit.parameters.iter().map(parameter)).collect(),
        derived: fit.derived.iter().map(derived_number).collect(),
        keys: keys().collect(),
        covariance: fit.covariance.iter().map(|row| reals(row)).collect(),
        correlation: (0..size).map(|i| (0..size).map(|j| Some(correlation(i, j))).collect()).collect(),
        profiles: fit.profiles.iter().map(|(key, own)| (key.clone(), profile(own))).collect(),
        minima: fit.minima.iter().map(minimum).collect(),
    })
}

/// `posterior.json`
pub fn posterior(posterior: &Posterior, input_checksum: u32) -> String {
    let keys = || posterior.marginals.iter().map(|own| own.key.clone());
    let marginal = |own: &Marginal| MarginalEntry {
        mean: Some(own.mean),
        deviation: Some(own.deviation),
        median: Some(own.median),
        low: Some(own.low),
        high: Some(own.high),
        bounds: own.bounds.map(Some),
        prior: own.prior,
    };
    let mode = |mode: &Mode| ModeEntry {
        weight: Some(mode.weight),
        chi2: Some(mode.chi2),
        values: keys().zip(reals(&mode.point)).collect(),
    };
    text(&PosteriorReport {
        format_version: FORMAT_VERSION,
        converged: posterior.failure.is_none(),
        failure: posterior.failure.clone(),
        parameters: keys().zip(posterior.marginals.iter().map(marginal)).collect(),
        derived: posterior.derived.iter().map(derived_number).collect(),
        effective_samples: Some(posterior.effective),
        samples: posterior.samples.len(),
        evaluations: posterior.evaluations,
        ln_evidence: Some(posterior.ln_evidence[0]),
        ln_evidence_error: Some(posterior.ln_evidence[1]),
        chi2_mismatch: Some(posterior.mismatch),
        modes: posterior.modes.iter().map(mode).collect(),
        keys: keys().collect(),
        covariance: posterior.covariance.iter().map(|row| reals(row)).collect(),
        input_checksum,
    })
}

/// `validation.json`. `against` names the table that was tested in place of the grid.
pub fn validation(verdict: &Verdict, against: Option<&str>) -> String {
    let difference = |row: &Row| Difference {
        table: row.claim.table.clone(),
        bin: row.claim.bin.to_string(),
        delta: Some(row.claim.delta),
        model: Some(row.claim.model),
        particles: Some(row.particles),
        pull: Some(row.pull()),
    };
    let time = |moment: Moment| TestedTime {
        delta: moment.delta,
        passed: moment.passed,
        p_value: Some(moment.p_value),
        largest_difference: moment.worst_row.map(difference),
    };
    text(&VerdictReport {
        format_version: FORMAT_VERSION,
        passed: verdict.passed,
        against: against.map(str::to_owned),
        p_value: Some(verdict.p_value),
        significance: Some(verdict.significance),
        tolerance: Some(verdict.tolerance),
        largest_difference: verdict.worst_row().map(difference),
        first_failure: verdict.first_failure(),
        times: verdict.moments().into_iter().map(time).collect(),
        mesh_error: Some(verdict.mesh_error()),
        detectable_in_one_bin: verdict.detectable_in_one_bin,
        detectable_overall: verdict.detectable_overall,
        detectable_in_shape: verdict.detectable_in_shape,
        tests: json!(verdict.tests),
    })
}

/// `trajectories.json`
pub fn trajectories(config: &Config, histories: &Histories, statistics: &[Statistics], notes: &[&str]) -> String {
    let model = &histories.model;
    let quantiles = |of: &Quantiles, unit: f64| {
        QUANTILES.into_iter().map(|q| (q.to_string(), of.at(q).map(|x| unit * x))).collect()
    };
    let channel = |statistics: &Statistics| {
        let channel = statistics.channel;
        let start = |variable: Variable| {
            let own = statistics.snapshots[0].moments(variable);
            let spread = Spread { mean: Some(own.mean()), error: Some(own.error()), deviation: Some(own.deviation()) };
            (variable.name().to_owned(), spread)
        };
        let [probability, probability_error] = statistics.probability().map(Some);
        let followed = Followed {
            instant: Some(model.process(channel).transport.is_instant()),
            particles: statistics.simulated,
            selected: statistics.selected,
            effective_paths: Some(statistics.effective()),
            probability,
            probability_error,
            start: histories.variables().into_iter().map(start).collect(),
            correlation: statistics.correlation(),
            passed_barrier: Some(statistics.passed()),
            first_passage: quantiles(&statistics.passage, histories.end),
            largest_excursion: quantiles(&statistics.excursion, 1.0),
        };
        (Channel::of(model, channel).column(), followed)
    };
    let [hadrons, hadrons_error] = histories.selected_hadrons(statistics);
    text(&Study {
        weighted: histories.is_weighted,
        probability: Some(hadrons / histories.followed_hadrons()),
        probability_error: Some(hadrons_error / histories.followed_hadrons()),
        hadrons: Some(hadrons),
        hadrons_error: Some(hadrons_error),
        effective_paths: Some(histories.effective_paths(statistics)),
        format_version: FORMAT_VERSION,
        notes: notes.iter().map(|&note| note.to_owned()).collect(),
        selection: Cuts {
            channels: config.words(keys::CHANNELS).into_iter().map(str::to_owned).collect(),
            y: reals(&config.reals(keys::END_Y)),
            eta: reals(&config.reals(keys::END_ETA)),
            pt: reals(&config.reals(keys::END_PT)),
        },
        barrier: Some(histories.watch.barrier),
        channels: statistics.iter().map(channel).collect(),
    })
}
