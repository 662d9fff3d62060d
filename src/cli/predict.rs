//! `rdm-mc predict`

use clap::Args;
use rdm_mc::Result;
use rdm_mc::analysis::{band, predict};
use rdm_mc::config::keys;
use rdm_mc::results::{Summary, tables};

use super::arguments::{Reading, Sampling, Setup};
use super::console::{columns, warn};
use super::output::{Output, comparison_lines, headline};
use super::{Context, Status, fit};

#[derive(Args)]
pub struct Predict {
    #[command(flatten)]
    setup: Setup,

    /// The new energy √s_NN in GeV
    #[arg(long, value_name = "GEV", allow_hyphen_values = true)]
    sqrt_s_nn: String,

    /// What computes the model [default: that of the fit, or mc]
    #[arg(long, value_name = "mc|grid")]
    engine: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

impl Predict {
    pub fn run(self, context: &Context) -> Result<Status> {
        let old =
            self.setup.config(None, &self.sampling.flags(&[("--engine", keys::ENGINE, self.engine.as_deref())]))?;
        let mut config = predict(&old, &self.sqrt_s_nn)?;
        config.set_data(self.setup.data(Some((&self.reading, context.matches)))?.unwrap_or_default());
        config.model().and(config.bins())?;
        let mut folder = self.output.claim()?;
        warn(config.warnings());
        let ((spectra, effort), band) = (fit::spectra(&config, context.console)?, band(&config)?);
        warn(&spectra.warnings);
        tables::write_spectra(&mut folder, &config, &spectra, band.as_deref())?;
        let summary = Summary::new("predict", &config, effort)
            .with_spectra(&config, &spectra)
            .with("from_sqrt_s_nn", old.collision().sqrt_s_nn);

        let scaled = [keys::CENTRAL_N, keys::CENTRAL_D_L, keys::FRAGMENTATION_D_L];
        let rows = scaled.map(|key| {
            vec![
                key.name.to_owned(),
                format!("{:.4}", old.real(key)),
                "→".to_owned(),
                format!("{:.4}", config.real(key)),
            ]
        });
        let mut lines = [vec![headline(&config, effort)], columns(&rows), comparison_lines(&spectra, effort)].concat();
        lines.push(match band {
            Some(_) => "The column `band` is one standard deviation from the fit's covariance".to_owned(),
            None => {
                "There is no band: that needs the config.toml of a converged fit, with its fitted parameters unchanged"
                    .to_owned()
            }
        });
        lines.push(self.output.finish(folder, &config, summary)?);
        context.console.report(&lines).map(|()| Status::Done)
    }
}
