//! Another energy.

use std::fmt::Display;

use super::account::columns;
use super::fit::spectra;
use super::session::{Session, spectra_plans};
use super::{Options, Outcome};
use crate::analysis;
use crate::config::Data;
use crate::results::schema::Summary;
use crate::{Config, Result};

/// Carries a configuration or a fit to another √s_NN in GeV. `data` take the place of the old energy's.
pub fn predict(config: &Config, sqrt_s_nn: impl Display, data: Vec<Data>, options: &Options) -> Result<Outcome> {
    let (old, mut config) = (config, analysis::predict(config, &sqrt_s_nn.to_string())?);
    config.set_data(data);
    config.model().and(config.bins())?;
    let mut session = Session::start(options, &spectra_plans(&config, &[]).of("predict"))?;
    session.monitor.warn(config.warnings());
    session.monitor.warn(analysis::incomplete_covariance(old));
    session.monitor.warn(old.yields_warning());
    let (mut spectra, effort) = spectra(&config, &session.monitor)?;
    analysis::add_band(&config, &mut spectra, &session.monitor)?;

    let summary = session.summary("predict", &config, effort)?;
    let row = |key: String| {
        let [before, after] = [old, &config].map(|config| config.number(&key));
        Ok(vec![key, format!("{:.4}", before?), "→".to_owned(), format!("{:.4}", after?)])
    };
    let mut rows: Vec<Vec<String>> = analysis::scaled_keys(old).into_iter().map(row).collect::<Result<_>>()?;
    let evaluated = old.derived().into_iter().zip(config.derived()).filter(|(before, after)| before.1 != after.1);
    rows.extend(
        evaluated.map(|((key, before), (_, after))| {
            vec![key, format!("{before:.4}"), "→".to_owned(), format!("{after:.4}")]
        }),
    );
    session.say(columns(&rows));
    let summary = session.add_spectra(summary, &config, (spectra, effort))?;
    let about_band = match config.covariance() {
        Some(_) => "The column `band` has the fit's error for every bin",
        None => "There is no band: that needs the config.toml of a converged fit, with its fitted parameters unchanged",
    };
    session.say([about_band.to_owned()]);
    session.finish(&config, Summary { from_sqrt_s_nn: Some(old.collision().sqrt_s_nn), ..summary })
}
