//! Where results go, and the last steps of every command that leaves a folder.

use std::path::PathBuf;

use clap::Args;
use rdm_mc::config::keys;
use rdm_mc::results::{Claim, Effort, Folder, Summary, figures};
use rdm_mc::{Config, Result, Spectra};

use super::console::{columns, grouped, percent};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    /// The result folder [default: a new numbered one under results/]
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,

    /// Replace the results that the folder holds
    #[arg(long)]
    pub force: bool,

    /// Draw no figures; `plot` can do it later
    #[arg(long)]
    pub no_figures: bool,
}

impl Output {
    pub fn claim(&self) -> Result<Folder> {
        Folder::claim(self.out.as_deref(), if self.force { Claim::Replace } else { Claim::Refuse })
    }

    /// Completes the folder, and returns the line that says where it is.
    pub fn finish(&self, folder: Folder, config: &Config, summary: Summary) -> Result<String> {
        finish(folder, config, summary, !self.no_figures)
    }
}

pub fn finish(mut folder: Folder, config: &Config, summary: Summary, with_figures: bool) -> Result<String> {
    folder.write("config.toml", config.to_toml())?;
    folder.write("summary.json", summary.text())?;
    if with_figures {
        // The tables are worth more than their figures.
        match figures::draw(&folder.staging()) {
            Ok(figures) => {
                figures.into_iter().try_for_each(|(name, bytes)| folder.write(&format!("figures/{name}"), bytes))?;
            }
            Err(error) => super::console::note("warning", format_args!("no figures were drawn: {error}")),
        }
    }
    Ok(format!("Results are in {}", folder.commit()?.display()))
}

/// The collision, and what was done about it.
pub fn headline(config: &Config, effort: Effort) -> String {
    let collision = config.collision();
    let method = if effort.steps == 0 {
        "Fokker–Planck grid".to_owned()
    } else {
        let (particles, most) =
            (grouped(effort.particles), if config.count(keys::STEPS).is_some() { "" } else { "up to " });
        let (scheme, seed) =
            (if config.word(keys::SCHEME) == "heun" { "Heun" } else { "Euler" }, config.settings().seed);
        let vector = rdm_mc::vector::Vector::chosen().map_or("", |vector| vector.name);
        format!("{particles} particles, {most}{} {scheme} steps, seed {seed}, {vector}", effort.steps)
    };
    format!("A = {} at √s_NN = {} GeV: {method}", collision.mass_number, collision.sqrt_s_nn)
}

/// χ² for each data set, and how precise the model is.
pub fn comparison_lines(spectra: &Spectra, effort: Effort) -> Vec<String> {
    let row = |name: &str, chi2: f64, points: usize| {
        vec![name.to_owned(), "χ² =".to_owned(), format!("{chi2:.1}"), "for".to_owned(), format!("{points} points")]
    };
    let measured = spectra.comparisons.iter().filter(|comparison| comparison.points > 0);
    let mut rows: Vec<Vec<String>> = measured.map(|c| row(&c.name, c.chi2, c.points)).collect();
    if rows.len() > 1 {
        rows.push(row("all", spectra.chi2(), spectra.points()));
    }
    let mut lines = columns(&rows);
    let centre = spectra.dndeta.iter().find(|(bin, _)| (bin.rapidity.low..bin.rapidity.high).contains(&0.0));
    lines.extend(
        centre.map(|(bin, estimate)| format!("dN/dη = {:.2} ± {:.2} for {bin}", estimate.value, estimate.error)),
    );
    let bias = if effort.step_bias > 0.0 {
        format!(", and its step bias at most about {}", percent(effort.step_bias.min(1.0)))
    } else {
        String::new()
    };
    lines.push(format!(
        "In the bins that are used, the model's error is at most {}{bias}",
        percent(spectra.precision())
    ));
    let unreached = spectra.used().iter().filter(|estimate| estimate.unreached).count();
    lines.extend(
        (unreached > 0).then(|| format!("No particle reached {unreached} of them; the column `unreached` marks those")),
    );
    lines
}
