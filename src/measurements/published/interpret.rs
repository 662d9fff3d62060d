//! From a published table to rows in the project's form. What the labels leave open, the user must choose.

use super::label::{self, Variable, Yield};
use super::roles::Roles;
use super::{About, Entry, select, window};
use crate::measurements::limits::quoted;
use crate::measurements::sheet::{Row, Sheet};
use crate::measurements::{Choices, Observable, counted, delimited, on_line};
use crate::spectrum::{Axis, Interval};
use crate::{Error, Result};

pub(super) fn sheet(about: &About, entries: &[Entry], choices: &Choices) -> Result<Sheet> {
    if about.variables.is_empty() {
        return Err(Error::new("the table has no independent variable", "choose one with bins in η, y or pT"));
    }
    let observable = choices.observable.map_or_else(|| stated_observable(about, entries, choices), Ok)?;
    let roles = match observable {
        Observable::Dndeta => Roles::of_dndeta(about, entries),
        _ => Roles::of_spectrum(about, entries, choices.rapidity.is_some()),
    };
    let notices = roles.notices(about, entries);
    let mut sheet = Sheet { comments: comments(about), notices, axis: Axis::Eta, rows: Vec::new() };
    add_rows(&mut sheet, entries, &roles)?;
    set_rapidity(&mut sheet, about, &roles, choices);
    match roles.pt {
        Some(pt) => convert_to_gev(&mut sheet, &about.variables[pt], &about.quantity, observable),
        None => note_pt_cut(&mut sheet, about),
    }
    if let Some(stated) = Yield::of(&about.quantity).filter(|stated| stated.observable != observable) {
        let label = quoted(&about.quantity);
        sheet.notices.push(format!("{label} looks like --as {}, but is read --as {observable}", stated.observable));
    }

    let species = about.qualifiers.iter().find(|(name, _)| name.eq_ignore_ascii_case("species"));
    let species = choices.species.clone().or(species.map(|(_, name)| name.clone()));
    sheet.with(&Choices { table: None, observable: Some(observable), species, ..choices.clone() })
}

/// The observable, if the labels of the values and of the variables agree on one.
fn stated_observable(about: &About, entries: &[Entry], choices: &Choices) -> Result<Observable> {
    let roles = Roles::labelled(about);
    let fits = |stated: &Yield| match stated.observable {
        Observable::Dndeta => roles.rapidity.is_some() && roles.pt.is_none(),
        _ => roles.pt.is_some(),
    };
    let Some(stated) = Yield::of(&about.quantity).filter(fits).filter(|_| roles.unused(about, entries).is_empty())
    else {
        let cause = format!("it is not clear what the table measures ({})", select::summary(about));
        return Err(Error::new(cause, format!("choose {}", Observable::CHOICES)));
    };
    if label::is_per_folded_unit(&about.quantity) && choices.scale.is_none() {
        let cause = format!("{} may be summed over both signs of the rapidity", quoted(&about.quantity));
        return Err(Error::new(cause, "give --scale 0.5 if it is, or --scale 1 if it is their mean"));
    }
    Ok(stated.observable)
}

/// Each starts with a word of ours, so that none can pass for the mark of another format.
fn comments(about: &About) -> Vec<String> {
    [("table", &select::summary(about)), ("description", &about.description), ("doi", &about.doi)]
        .into_iter()
        .filter(|(_, text)| !text.is_empty())
        .map(|(key, text)| delimited::remark(&format!("{key}: {text}")))
        .collect()
}

fn add_rows(sheet: &mut Sheet, entries: &[Entry], roles: &Roles) -> Result<()> {
    let mut skipped = Vec::new();
    for entry in entries {
        let range = |role: Option<usize>| {
            let role = role.filter(|_| entry.value.is_some());
            role.map(|index| entry.place[index].clone()).transpose().map_err(|error| on_line(entry.line, error))
        };
        let (rapidity, pt) = (range(roles.rapidity)?, range(roles.pt)?);
        let overflows = rapidity.iter().chain(&pt).any(|range| range.low.is_infinite() || range.high.is_infinite());
        if entry.value.is_none() || overflows {
            skipped.push(entry.line);
        } else {
            let Entry { line, value, error, .. } = *entry;
            sheet.rows.push(Row { line, rapidity, pt, species: None, value, error: Some(error) });
        }
    }
    if sheet.rows.is_empty() {
        return Err(Error::new("the table has no bin with a value", "choose another table"));
    }
    if let Some(first) = skipped.first() {
        let count = counted(skipped.len(), "row");
        sheet.notices.push(format!("left out {count} without a value or a finite bin (first on line {first})"));
    }
    if entries.iter().any(|entry| entry.has_total) {
        sheet.notices.push("a total error is listed beside its parts, and is counted once".to_owned());
    }
    Ok(())
}

/// Takes the axis from the variable's label, or the whole window from the qualifiers.
fn set_rapidity(sheet: &mut Sheet, about: &About, roles: &Roles, choices: &Choices) {
    let per = Yield::of(&about.quantity).map(|stated| stated.axis);
    let mut is_folded = label::is_per_folded_unit(&about.quantity);
    if let Some(index) = roles.rapidity {
        if let Some(Variable::Rapidity { axis, folded }) = Variable::of(&about.variables[index]) {
            sheet.axis = axis;
            is_folded |= folded;
        }
    } else if let Some(window) = window::stated(&about.qualifiers) {
        let stated = format!("the table's window {} {} to {}", window.axis.name(), window.range.low, window.range.high);
        if let Some(chosen) = choices.rapidity {
            if chosen != (window.axis, window.range) {
                sheet.notices.push(format!("--{} replaces {stated}", chosen.0.name()));
            }
        } else if per.is_none_or(|axis| axis == window.axis) {
            // Otherwise it is a yield per unit y in a detector's range of η: that is no window in y.
            sheet.axis = window.axis;
            is_folded |= window.folded;
            for row in &mut sheet.rows {
                row.rapidity = Some(window.range);
            }
        }
    }

    let axis = choices.rapidity.map_or(sheet.axis, |(axis, _)| axis);
    let has_rapidity = choices.rapidity.is_some() || sheet.rows.iter().any(|row| row.rapidity.is_some());
    if let Some(per) = per.filter(|&per| has_rapidity && per != axis) {
        sheet.notices.push(format!(
            "the values are labelled per unit {}, but read per unit {}",
            per.name(),
            axis.name()
        ));
    }
    if is_folded {
        sheet.notices.push(format!(
            "bins in |{0}| are read as the same bins at positive {0}, and the values as the mean of both signs; \
             if they are the sum, they need --scale 0.5",
            axis.name()
        ));
    }
}

fn convert_to_gev(sheet: &mut Sheet, variable: &str, quantity: &str, observable: Observable) {
    let of_edges = label::units_per_gev(variable).unwrap_or(1.0);
    let of_values = label::units_per_gev(quantity);
    // d²N/dpT dη has one power of the unit below the line, and the invariant yield has two.
    let factor = of_values.unwrap_or(of_edges).powi(if observable == Observable::InvariantPt { 2 } else { 1 });
    for row in &mut sheet.rows {
        row.pt = row.pt.map(|pt| Interval::new(pt.low / of_edges, pt.high / of_edges));
        row.multiply(factor);
    }
    if of_edges != 1.0 {
        sheet.notices.push(format!("{} is converted to GeV", quoted(variable)));
    }
    if factor != 1.0 {
        let doubt = if of_values.is_none() { ": they name no unit and are taken to use that of pT" } else { "" };
        sheet.notices.push(format!("the values are multiplied by {factor} to be in units of GeV{doubt}"));
    }
}

fn note_pt_cut(sheet: &mut Sheet, about: &About) {
    if let Some((name, value)) = about.qualifiers.iter().find(|(name, _)| Variable::of(name) == Some(Variable::Pt)) {
        let cut = quoted(&format!("{name}: {value}"));
        sheet.notices.push(format!("the table states {cut}, but the model's dN/dη takes every pT"));
    }
}
