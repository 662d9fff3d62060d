//! The commands as functions: their outcomes, and the hook.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use rdm_mc::commands::{self, Chi2, Column, Destination, Existing, Options, Outcome, Progress};
use rdm_mc::{Config, Result};

use crate::{FEW_BINS, PIONS, assert_within, config};

fn small(settings: &str) -> Config {
    config(&format!("{PIONS} {FEW_BINS} run.particles=2e4 events.count=2 fit.free=central.multiplicity {settings}"))
}

fn to_folder(folder: &std::path::Path) -> Options {
    let mut options = Options::default();
    (options.out, options.figures) = (Destination::Folder(folder.to_owned()), false);
    options
}

type Command = fn(&Config, &Options) -> Result<Outcome>;

const COMMANDS: [Command; 7] = [
    commands::simulate,
    commands::solve,
    commands::fit,
    commands::events,
    commands::trajectories,
    |config, options| commands::validate(config, None, options),
    |config, options| commands::predict(config, 5020, Vec::new(), options),
];

#[test]
fn an_outcome_writes_later_what_the_command_writes_at_once() {
    for command in COMMANDS {
        let desk = tempfile::tempdir().unwrap();
        let [direct, later] = ["direct", "later"].map(|name| desk.path().join(name));
        let written = command(&small(""), &to_folder(&direct)).unwrap();
        let kept = command(&small(""), &Options::default()).unwrap();
        kept.write(&later, &to_folder(&later)).unwrap();
        assert!(kept.folder().is_none() && written.files().len() > 2 && kept.to_string() == written.to_string());
        for name in written.files() {
            assert!(std::fs::read(later.join(&name)).unwrap() == written.file(&name).unwrap(), "{name}");
        }
    }
}

#[test]
fn a_table_holds_the_spectrum() {
    let outcome = commands::solve(&small(""), &Options::default()).unwrap();
    let (name, Column::Reals(model)) = outcome.table("dndeta.csv").unwrap().remove(2) else { panic!("no numbers") };
    assert_eq!((name.as_str(), model.len()), ("model", 80));
    for (value, (bin, estimate)) in model.iter().zip(&outcome.spectra().unwrap().dndeta) {
        assert_within(*value, estimate.value, 1e-9 * value, bin);
    }
    assert!(outcome.table("dndeta").unwrap_err().to_string().contains("did you mean `dndeta.csv`"));
    let cost = Chi2::new(&small("fit.engine=grid"), &Options::default()).unwrap();
    let chi2: f64 = cost.residuals(&[15860.0], &Options::default()).unwrap().iter().map(|r| r * r).sum();
    assert_within(chi2, outcome.spectra().unwrap().chi2(), 1e-6 * chi2, "χ²");
}

#[test]
fn the_hook_hears_each_warning_once() {
    let (heard, mut options) = (Arc::new(Mutex::new(Vec::new())), Options::default());
    let list = heard.clone();
    options.hook = Some(Arc::new(move |progress| {
        if let Progress::Warning(text) = progress {
            list.lock().unwrap().push(text.to_owned());
        }
        ControlFlow::Continue(())
    }));
    let outcome = commands::simulate(&small("run.steps=4 species.pion.fraction=0.5"), &options).unwrap();
    assert!(outcome.warnings().len() == 2 && *heard.lock().unwrap() == outcome.warnings());
}

#[test]
fn the_hook_cancels_any_command_and_a_long_run_can_go_on() {
    for (index, command) in COMMANDS.into_iter().enumerate() {
        let (desk, calls) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0));
        let (out, config) = (desk.path().join("out"), small("events.count=1 events.format=csv"));
        let mut options = to_folder(&out);
        // It says so only once.
        let first = move || calls.fetch_add(1, Ordering::Relaxed) == 0;
        options.hook =
            Some(Arc::new(move |_| if first() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }));
        assert!(command(&config, &options).unwrap_err().is_cancelled());
        assert_eq!(out.exists(), index == 0 || index == 3, "only simulate and events leave a checkpoint");
        if out.exists() {
            options.existing = Existing::Resume;
            let [resumed, calm] = [&options, &Options::default()].map(|options| command(&config, options).unwrap());
            assert_eq!(resumed.file("summary.json"), calm.file("summary.json"));
        }
    }
}
