//! Whether the labels say enough to read a table unasked. If not: what it seems to be, and what would read it.

use super::roles::Roles;
use super::{About, Entry};
use crate::measurements::labels::{Measure, Quantity, Variable, tokens};
use crate::measurements::limits::quoted;
use crate::measurements::{Observable, Request};
use crate::{Error, Result};

/// The observable, if the labels of the values and of the variables agree on one.
pub(super) fn observable(
    about: &About,
    entries: &[Entry],
    quantity: &Quantity,
    request: Request,
) -> Result<Observable> {
    let roles = Roles::labelled(about, entries);
    let heading = if about.quantity.is_empty() { "the values".to_owned() } else { quoted(&about.quantity) };
    if let Measure::Other(what) = quantity.measure {
        let remedy = "no --scale makes it one, so choose a table of dN/dη or of a pT spectrum";
        return Err(Error::new(format!("{heading} is {what}, not a yield per event"), remedy));
    }
    let stated = quantity.as_yield().map(|stated| stated.observable);
    let has_bins = match stated {
        Some(Observable::Dndeta) => roles.rapidity.is_some(),
        Some(_) => roles.pt.is_some(),
        None => roles.rapidity.or(roles.pt).is_some(),
    };
    if !has_bins {
        return Err(without_bins(about, stated, request));
    }
    let Some(stated) = stated else {
        let cause = format!("it is not clear what {heading} against {} measures", quoted(&about.variables.join(", ")));
        let hint = Quantity::of(&tokens(&about.keywords.observables)).as_yield().map(|hint| {
            format!(" (the record's keyword {} suggests --as {})", quoted(&about.keywords.observables), hint.observable)
        });
        let choices = if roles.pt.is_some() { &Observable::ALL[2..] } else { &Observable::ALL[..2] };
        return Err(Error::new(cause + &hint.unwrap_or_default(), commands(choices, request)));
    };
    let surplus = roles.pt.filter(|_| stated == Observable::Dndeta);
    if let Some(index) = surplus.or(roles.unused(about, entries).find(|&index| !roles.is_repeated(about, index))) {
        let cause = format!("the rows of {heading} also differ in {}", quoted(&about.variables[index]));
        let command = request.command(&format!("--as {stated}"));
        return Err(Error::new(cause, format!("{command} ignores that, and prints them as CSV to choose from")));
    }
    if quantity.is_folded && request.choices.scale.is_none() {
        let cause = format!("{heading} may be summed over both signs of the rapidity");
        let remedy = format!("read it with {} if it is, or with --scale 1 if not", request.command("--scale 0.5"));
        return Err(Error::new(cause, remedy));
    }
    Ok(stated)
}

fn without_bins(about: &About, stated: Option<Observable>, request: Request) -> Error {
    let choices = match stated {
        Some(Observable::Dndeta) => &Observable::ALL[..2],
        Some(_) => stated.as_slice(),
        None => &Observable::ALL[..],
    };
    let wanted = stated.map_or("η, y or pT", |stated| if stated == Observable::Dndeta { "η or y" } else { "pT" });
    let (label, choose) = (quoted(&about.variables[0]), format!("choose a table with bins in {wanted}"));
    match Variable::of(&about.variables[0]) {
        _ if about.variables.iter().all(String::is_empty) => {
            let plot =
                if about.name.starts_with('/') { "put Rivet's .plot file of the same name beside it, or " } else { "" };
            Error::new("the file does not say what its bins are", format!("{plot}{}", commands(choices, request)))
        }
        Variable::Other(what) => Error::new(format!("the bins are in {label}, which is {what}"), choose),
        Variable::Unknown => Error::new(
            format!("the bins are in {label}, which is not understood as {wanted}"),
            format!("{choose}; if these are such bins, {}", commands(choices, request)),
        ),
        _ => Error::new(format!("{} is tabulated against {label}", quoted(&about.quantity)), choose),
    }
}

/// The command for the first of the choices, and the options for the others.
fn commands(choices: &[Observable], request: Request) -> String {
    let each = choices.iter().enumerate().map(|(at, observable)| {
        let option = format!("--as {observable}");
        format!("{} for {}", if at == 0 { request.command(&option) } else { option }, observable.formula())
    });
    format!("read it with {}", each.collect::<Vec<_>>().join(", or with "))
}
