//! `rdm-mc fit`

use clap::Args;
use rdm_mc::analysis::Run;
use rdm_mc::analysis::fit::{Fitter, Parameter, Profile};
use rdm_mc::config::keys;
use rdm_mc::monte_carlo::Shard;
use rdm_mc::results::{Effort, Summary, reports, tables};
use rdm_mc::{Config, Result, Spectra};

use super::arguments::{Reading, Sampling, Setup};
use super::console::{Console, columns, note, warn};
use super::output::{Output, comparison_lines, headline};
use super::{Context, Status, simulate};

#[derive(Args)]
pub struct Fit {
    #[command(flatten)]
    setup: Setup,

    /// Free a parameter, or change its bounds; an end may be left out
    #[arg(long, value_name = "KEY[=LOW:HIGH]")]
    free: Vec<String>,

    /// Hold a parameter at its value
    #[arg(long, value_name = "KEY")]
    fix: Vec<String>,

    /// Give a parameter the value of another
    #[arg(long, value_name = "KEY=LEADER")]
    tie: Vec<String>,

    /// Scan the profile likelihood of a parameter, for an asymmetric interval or a limit
    #[arg(long, value_name = "KEY")]
    profile: Vec<String>,

    /// What computes the model [default: mc]
    #[arg(long, value_name = "mc|grid")]
    engine: Option<String>,

    /// Use the points that have this part of their data set's largest value; 0 uses all [default: 0.05]
    #[arg(long, value_name = "FRACTION")]
    threshold: Option<String>,

    /// For the grid engine, a factor on the numbers of cells and steps [default: 1]
    #[arg(long, value_name = "X")]
    resolution: Option<String>,

    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

/// The spectra of a configuration from its fit's engine. Those of the Monte Carlo are what `simulate` gives, whose
/// random numbers are not the fit's.
pub fn spectra(config: &Config, console: Console) -> Result<(Spectra, Effort)> {
    if config.word(keys::ENGINE) == "grid" {
        return Ok((rdm_mc::solve(config)?, Effort::default()));
    }
    let run = simulate::complete(Run::new(config, Shard::WHOLE)?, console)?;
    Ok((run.spectra()?, simulate::effort(&run)))
}

/// With the decimals that show `unit` to two digits.
fn to_unit(number: f64, unit: f64) -> String {
    format!("{number:.*}", if unit > 0.0 { (1.0 - unit.log10().floor()).clamp(0.0, 12.0) as usize } else { 0 })
}

fn parameter_row(parameter: &Parameter) -> Vec<String> {
    let unit = parameter.error.unwrap_or(parameter.value.abs() / 100.0);
    let error = match parameter.error {
        Some(error) => format!("± {}", to_unit(error, unit)),
        None if parameter.constrained => "at its bound".to_owned(),
        None if parameter.at_bound => "at its bound, not constrained by the data".to_owned(),
        None => "not constrained by the data".to_owned(),
    };
    let noise = parameter
        .monte_carlo_error
        .zip(parameter.error)
        .map(|(noise, error)| format!("(Monte Carlo: {:.3} σ)", noise / error));
    [parameter.key.clone(), to_unit(parameter.value, unit), error].into_iter().chain(noise).collect()
}

fn profile_line((key, profile): &(String, Profile)) -> String {
    let shown = |number: f64| to_unit(number, number.abs() / 100.0);
    let findings = [
        profile.low.zip(profile.high).map(|(low, high)| format!("from {} to {} at 68 %", shown(low), shown(high))),
        profile.lower_limit.map(|limit| format!("above {} at 95 %, one-sided", shown(limit))),
        profile.upper_limit.map(|limit| format!("below {} at 95 %, one-sided", shown(limit))),
    ];
    let findings = findings.into_iter().flatten().reduce(|a, b| format!("{a}; {b}"));
    format!("Profile of {key}: {}", findings.as_deref().unwrap_or("no limit at 95 % within its bounds"))
}

impl Fit {
    fn config(&self, context: &Context) -> Result<Config> {
        let own = [
            ("--engine", keys::ENGINE, self.engine.as_deref()),
            ("--threshold", keys::THRESHOLD, self.threshold.as_deref()),
            ("--resolution", keys::RESOLUTION, self.resolution.as_deref()),
        ];
        let mut config =
            self.setup.config(self.setup.data(Some((&self.reading, context.matches)))?, &self.sampling.flags(&own))?;
        self.fix.iter().try_for_each(|key| config.fix(key).map_err(|error| error.within("--fix")))?;
        for entry in self.free.iter().chain(&self.profile) {
            if self.fix.iter().any(|key| entry.split('=').next() == Some(key)) {
                return Err(rdm_mc::Error::new(
                    format!("{entry} is both fixed and free"),
                    "drop one of the two options",
                ));
            }
            config.free(entry)?;
        }
        for (key, entries) in [(keys::TIED, &self.tie), (keys::PROFILE, &self.profile)] {
            let old: Vec<String> =
                config.words(key).into_iter().map(str::to_owned).filter(|old| !entries.contains(old)).collect();
            config.set_words(key, old.into_iter().chain(entries.iter().cloned()));
        }
        config.bins()?;
        Ok(config)
    }

    pub fn run(self, context: &Context) -> Result<Status> {
        let config = self.config(context)?;
        let spinner = std::cell::OnceCell::new();
        let report = |chi2: f64| spinner.get_or_init(|| context.console.spinner()).say(format!("χ² = {chi2:.2}"));
        let fitter = Fitter::new(&config, &report)?;
        let mut folder = self.output.claim()?;
        warn(config.warnings().iter().chain(&fitter.warnings));
        let fit = fitter.run()?;
        drop(spinner);

        let (spectra, effort) = spectra(&fit.config, context.console)?;
        warn(fit.warnings.iter().chain(&spectra.warnings));
        tables::write_spectra(&mut folder, &fit.config, &spectra, None)?;
        folder.write("fit.json", reports::fit(&fit, &spectra))?;
        let summary = Summary::new("fit", &fit.config, effort).with_spectra(&fit.config, &spectra);
        let mut lines = vec![headline(&fit.config, effort)];
        lines.extend(columns(&fit.parameters.iter().map(parameter_row).collect::<Vec<_>>()));
        lines.extend(fit.profiles.iter().map(profile_line));
        let (ndf, check) = (
            spectra.points().saturating_sub(fit.parameters.len()),
            if effort.steps == 0 { "solved anew" } else { "with fresh random numbers" },
        );
        lines.push(format!(
            "χ²/ndf = {:.1}/{ndf} {check}; the fit reached {:.1} in {} evaluations",
            spectra.chi2(),
            fit.chi2,
            fit.evaluations
        ));
        lines.extend(comparison_lines(&spectra, effort));
        lines.push(self.output.finish(folder, &fit.config, summary)?);
        context.console.report(&lines)?;
        let Some(failure) = fit.failure else { return Ok(Status::Done) };
        note("the fit did not converge", failure);
        Ok(Status::Failed)
    }
}
