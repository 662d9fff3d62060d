//! Another energy.

use std::fmt::Display;

use super::account::{columns, with_error};
use super::fit::spectra;
use super::session::{Session, spectra_plans};
use super::{Options, Outcome};
use crate::analysis::{self, Derived, Target};
use crate::config::Data;
use crate::results::schema::Summary;
use crate::{Config, Result};

/// Carries a configuration or a fit to another √s_NN in GeV. `data` take the place of the old energy's.
pub fn predict(config: &Config, sqrt_s_nn: impl Display, data: Vec<Data>, options: &Options) -> Result<Outcome> {
    predict_for(config, &Target { sqrt_s_nn: Some(sqrt_s_nn.to_string()), ..Target::default() }, data, options)
}

/// Predicts for another energy, another class, or both.
pub fn predict_for(old: &Config, target: &Target, data: Vec<Data>, options: &Options) -> Result<Outcome> {
    let mut config = target.applied_to(old)?;
    config.set_data(data);
    config.model().and(config.bins())?;
    let mut session = Session::start(options, &spectra_plans(&config, &[]).of("predict"))?;
    session.monitor.warn(config.warnings());
    session.monitor.warn(analysis::incomplete_covariance(old));
    session.monitor.warn(old.yields_warning());
    session.monitor.warn(target.without_a_law(old)?);
    let (spectra, effort) = spectra(&config, &session.monitor)?;

    let summary = session.summary("predict", &config, effort)?;
    let row = |key: String, before: f64, after: String| vec![key, format!("{before:.4}"), "→".to_owned(), after];
    let scaled = |key: String| Ok(row(key.clone(), old.number(&key)?, format!("{:.4}", config.number(&key)?)));
    let scaled = analysis::scaled_keys(old).into_iter().filter(|_| target.sqrt_s_nn.is_some()).map(scaled);
    let mut rows: Vec<Vec<String>> = scaled.collect::<Result<_>>()?;
    let derived = analysis::derived(&config)?;
    for ((key, before), Derived { value, error, .. }) in old.derived().into_iter().zip(&derived) {
        let after =
            error.filter(|&error| error > 0.0).map_or_else(|| format!("{value:.4}"), |error| with_error(*value, error));
        rows.extend((before != *value).then(|| row(key, before, after)));
    }
    session.say(columns(&rows));
    let summary = session.add_spectra(summary, &config, (spectra, effort))?;
    let about_band = match config.covariance() {
        Some(_) => {
            "The column `band` has the fit's error for every bin. It leaves out the error of the scaling law itself, which \
             is often the larger one"
        }
        None => "There is no band: that needs the config.toml of a converged fit, with its fitted parameters unchanged",
    };
    session.say([about_band.to_owned()]);
    session.finish(&config, Summary { from_sqrt_s_nn: Some(old.collision().sqrt_s_nn), ..summary })
}
