//! `rdm-mc solve`

use clap::Args;
use rdm_mc::Result;
use rdm_mc::config::keys;
use rdm_mc::results::{Effort, Summary, tables};

use super::arguments::{Reading, Setup};
use super::console::warn;
use super::output::{Output, comparison_lines, headline};
use super::{Context, Status};

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    setup: Setup,

    /// A factor on the numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    /// Also write f(h, y) at these times δ, such as 0,0.5,1
    #[arg(long, value_name = "TIMES")]
    density: Option<String>,

    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

impl Solve {
    pub fn run(self, context: &Context) -> Result<Status> {
        let flags = [
            ("--resolution", keys::RESOLUTION, self.resolution.as_deref()),
            ("--density", keys::DENSITY_TIMES, self.density.as_deref()),
        ];
        let config = self.setup.config(self.setup.data(Some((&self.reading, context.matches)))?, &flags)?;
        config.bins()?;
        let mut folder = self.output.claim()?;
        warn(config.warnings());
        let spinner = context.console.spinner();
        spinner.say("solving".to_owned());
        let (spectra, times) = (rdm_mc::solve(&config)?, config.reals(keys::DENSITY_TIMES));
        if !times.is_empty() {
            tables::write_density(&mut folder, &config.model()?, &times, config.real(keys::RESOLUTION))?;
        }
        drop(spinner);
        warn(&spectra.warnings);
        tables::write_spectra(&mut folder, &config, &spectra, None)?;
        let summary = Summary::new("solve", &config, Effort::default()).with_spectra(&config, &spectra);
        let place = self.output.finish(folder, &config, summary)?;
        let lines =
            [vec![headline(&config, Effort::default())], comparison_lines(&spectra, Effort::default()), vec![place]];
        context.console.report(&lines.concat()).map(|()| Status::Done)
    }
}
