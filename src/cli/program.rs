//! The program's own arguments, and the choice of a subcommand.

use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use super::context::{Context, Status};
use super::{
    console, events, fit, import, long_run, merge, plot, posterior, predict, simulate, solve, trajectories, validate,
};
use crate::{Result, commands};

/// Monte Carlo for the relativistic diffusion model of heavy-ion collisions.
///
/// Exit status: 0 done, 1 a validation failed, or a fit or a posterior did not converge, 2 bad input.
#[derive(Parser)]
#[command(name = "rdm-mc", bin_name = "rdm-mc", version, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// The number of threads [default: OMP_NUM_THREADS, or the cores of the batch allocation, or of the machine]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,

    /// Print only warnings and errors
    #[arg(long, short, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Monte Carlo spectra, and their χ² against data
    Simulate(simulate::Simulate),
    /// Spectra from the Fokker–Planck equation on a grid
    Solve(solve::Solve),
    /// Test the grid, or anyone's solution, against particles
    Validate(validate::Validate),
    /// Fit parameters to data by least squares
    Fit(fit::Fit),
    /// Sample the posterior of the parameters, and find the evidence
    Posterior(posterior::Posterior),
    /// Carry a configuration or a fit to another energy or class
    Predict(predict::Predict),
    /// Write events
    Events(events::Events),
    /// Record particles' histories, and their statistics
    Trajectories(trajectories::Trajectories),
    /// Join the shards of a run
    Merge(merge::Merge),
    /// Draw the figures of a result folder, or of several together
    Plot(plot::Plot),
    /// Print a HEPData or YODA table in the project's CSV form
    Import(import::Import),
}

fn run(matches: &clap::ArgMatches) -> Result<Status> {
    let cli = Cli::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
    let matches = matches.subcommand().map_or(matches, |(_, matches)| matches);
    let context = Context { console: console::Console::new(cli.quiet, long_run::survive_signals()), matches };
    commands::threads::on_own_threads(cli.threads.map(usize::from), || match cli.command {
        Command::Simulate(command) => command.run(&context),
        Command::Solve(command) => command.run(&context),
        Command::Validate(command) => command.run(&context),
        Command::Fit(command) => command.run(&context),
        Command::Posterior(command) => command.run(&context),
        Command::Predict(command) => command.run(&context),
        Command::Events(command) => command.run(&context),
        Command::Trajectories(command) => command.run(&context),
        Command::Merge(command) => command.run(&context),
        Command::Plot(command) => command.run(&context),
        Command::Import(command) => command.run(&context),
    })
}

/// Runs a command line, of which the first word is the program's name, and returns the exit status.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    match run(&Cli::command().get_matches_from(arguments)) {
        Ok(Status::Done) => 0,
        Ok(Status::Failed) => 1,
        Ok(Status::Interrupted(signal)) => 128 + signal,
        Err(error) => {
            console::note("error", error);
            2
        }
    }
}
