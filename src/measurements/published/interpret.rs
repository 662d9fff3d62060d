//! From a published table to rows in the project's form. What the labels leave open, the user must choose.

use super::roles::Roles;
use super::statements::{Qualifier, Statements};
use super::subject::Subject;
use super::{About, Entry, rapidity, refusal, select, system, transverse};
use crate::measurements::labels::{Measure, Quantity, Term, VOCABULARY, Word, unanimous};
use crate::measurements::limits::{on_line, quoted};
use crate::measurements::scaling::{Need, Scaling};
use crate::measurements::sheet::{Row, Sheet};
use crate::measurements::{Choices, Observable, Request, counted, delimited, uncertainty};
use crate::spectrum::{Axis, Interval};
use crate::{Error, Result};

pub(super) fn sheet(about: &About, entries: &[Entry], request: Request) -> Result<Sheet> {
    if about.variables.is_empty() {
        return Err(Error::new("the table has no independent variable", "choose one with bins in η, y or pT"));
    }
    let (choices, statements) = (request.choices, Statements::of(about));
    let (quantity, origin) = statements.quantity();
    let observable = choices.observable.map_or_else(|| refusal::observable(about, entries, &quantity, request), Ok)?;
    let roles = if observable.has_pt() {
        Roles::of_spectrum(about, entries, choices.rapidity.is_some())
    } else {
        Roles::of_dndeta(about, entries)
    };
    let subject = Subject::of(&statements, choices.species.as_deref());
    let (collision, doubts) = system::collision(&statements);
    let mut sheet = Sheet {
        comments: comments(about),
        collision,
        notices: [roles.notices(about, entries, observable), statements.notices(&quantity), doubts, subject.notices]
            .concat(),
        is_species_inferred: true,
        rows: Vec::new(),
    };
    note_quantity(&mut sheet, about, &quantity, origin, observable);
    let kind = Row { species: subject.species, sign: subject.sign, ..Row::new(0, Axis::Eta, None, None) };
    add_rows(&mut sheet, entries, &roles, &kind)?;
    let variable = roles.rapidity.map(|index| about.variables[index].as_str());
    let is_folded = rapidity::set(&mut sheet, &statements, variable, &quantity, choices);
    match roles.pt {
        Some(pt) => transverse::convert(&mut sheet, &about.variables[pt], &quantity, observable, request)?,
        None => note_pt_cut(&mut sheet, &statements),
    }

    let window = choices.rapidity.map(|(_, window)| window);
    let needs = normalisation(&sheet, &quantity, observable, window, is_folded && window.is_none());
    let sign = subject.one_charge.filter(|_| needs.is_empty() && choices.scale.is_none());
    sheet.rows.iter_mut().for_each(|row| row.sign = sign.unwrap_or(row.sign));
    let scaling = Scaling(needs.into_iter().chain(subject.need.filter(|_| sign.is_none())).collect());
    if scaling.0.iter().any(|need| need.is_binding) && choices.observable.is_none() && choices.scale.is_none() {
        let (option, explanation) = scaling.option();
        let remedy = format!("read it with {}{explanation}", request.command(&option));
        return Err(Error::new(scaling.cause(), remedy).within(quoted(&about.quantity)));
    }
    sheet.notices.extend(scaling.notice(choices.scale));
    sheet.with(&Choices { table: None, observable: Some(observable), ..choices.clone() })
}

/// Each starts with a word of ours, so that none can pass for the mark of another format.
fn comments(about: &About) -> Vec<String> {
    Sheet::OWN_COMMENTS
        .iter()
        .zip([&select::summary(about), &about.description, &about.doi])
        .filter(|(_, text)| !text.is_empty())
        .map(|(key, text)| delimited::remark(&format!("{key} {text}")))
        .collect()
}

/// Tells where the label of the values does not bear out how they are read.
fn note_quantity(sheet: &mut Sheet, about: &About, quantity: &Quantity, origin: Option<&str>, read: Observable) {
    let label = origin.map_or_else(|| quoted(&about.quantity), str::to_owned);
    let kind = |observable: Observable| observable.has_pt().then_some(observable);
    sheet.notices.extend(match quantity.measure {
        Measure::Other(what) => Some(format!("{label} is {what}, not a yield per event, but is read --as {read}")),
        Measure::Yield(stated) if kind(stated.observable) != kind(read) => {
            Some(format!("{label} looks like --as {}, but is read --as {read}", stated.observable))
        }
        Measure::Unclear if quantity.unknown.is_empty() => {
            Some(format!("{label} is not understood, and is read as {}", read.formula()))
        }
        _ if !quantity.unknown.is_empty() => {
            let words: Vec<String> = quantity.unknown.iter().take(8).map(|word| quoted(word)).collect();
            Some(format!(
                "in {label}, {} is not understood: the values are read as {}, and any factor in them needs --scale",
                words.join(", "),
                read.formula()
            ))
        }
        _ => origin.map(|origin| format!("the heading names no quantity, and {origin} suggests {}", read.formula())),
    });
    if read == Observable::Pt && quantity.has_squared_unit {
        let remedy = "if the values are divided by 2π pT, they need --as invariant-pt";
        sheet.notices.push(format!("{} has the unit of an invariant yield: {remedy}", quoted(&about.quantity)));
    }
}

/// `kind` has what all rows share.
fn add_rows(sheet: &mut Sheet, entries: &[Entry], roles: &Roles, kind: &Row) -> Result<()> {
    let (errors, notice) = uncertainty::combine(entries.iter().map(|entry| &entry.errors));
    let mut skipped = Vec::new();
    for (entry, error) in entries.iter().zip(errors) {
        let range = |role: Option<usize>| {
            let role = role.filter(|_| entry.value.is_some());
            role.map(|index| entry.place[index].clone()).transpose().map_err(|error| on_line(entry.line, error))
        };
        let (rapidity, pt) = (range(roles.rapidity)?, range(roles.pt)?);
        let overflows = rapidity.iter().chain(&pt).any(|range| range.low.is_infinite() || range.high.is_infinite());
        if entry.value.is_none() || overflows {
            skipped.push(entry.line);
        } else {
            let bin = Row { line: entry.line, rapidity, pt, ..kind.clone() };
            sheet.rows.push(Row { value: entry.value, error: Some(error.total), parts: error.parts, ..bin });
        }
    }
    if sheet.rows.is_empty() {
        return Err(Error::new("the table has no bin with a value", "choose another table"));
    }
    if let Some(first) = skipped.first() {
        let count = counted(skipped.len(), "row");
        sheet.notices.push(format!("left out {count} without a value or a finite bin (first on line {first})"));
    }
    if let Some(Entry { line, .. }) = entries.iter().find(|entry| entry.has_nan_error) {
        sheet.notices.push(format!("one side of an error is not a number, and counts as zero (first on line {line})"));
    }
    sheet.notices.extend(notice);
    Ok(())
}

/// What keeps the values from being the observable, per event and per unit of rapidity.
fn normalisation(
    sheet: &Sheet,
    quantity: &Quantity,
    read: Observable,
    window: Option<Interval>,
    is_folded: bool,
) -> Vec<Need> {
    let mut needs: Vec<Need> = quantity.divisors.iter().copied().map(Need::of_divisor).collect();
    if let Some(word) = quantity.strange_divisors.first() {
        needs.push(Need::symbol(format!("divided by {}, which is not understood", quoted(word)), "that divisor"));
    }
    let Some(stated) = quantity.as_yield() else { return needs };
    let widths = || sheet.rows.iter().map(|row| window.or(row.rapidity).map_or(0.0, Interval::width));
    let area: f64 = sheet.rows.iter().zip(widths()).map(|(row, width)| row.value.unwrap_or(0.0) * width).sum();
    if quantity.has_bare_number && !read.has_pt() && needs.is_empty() && (area - 1.0).abs() < 0.01 {
        needs.push(Need::of_divisor(&VOCABULARY.divisors["particles"]));
    }
    if stated.observable == read || !(stated.observable.has_pt() || read.has_pt()) {
        needs.extend(Need::number(format!("{} times a constant", read.formula()), stated.factor));
    }
    if stated.is_integrated && read.has_pt() {
        let what = "summed over their window, not per unit of rapidity";
        match unanimous(widths()).filter(|&width| width > 0.0) {
            Some(width) => needs.extend(Need::number(what, 1.0 / if is_folded { 2.0 * width } else { width })),
            None => needs.push(Need::symbol(what, "1/(the width of the window)")),
        }
    }
    needs
}

fn note_pt_cut(sheet: &mut Sheet, statements: &Statements) {
    let is_cut = |word, text: &str| word == Word::Cut && text.contains("pt");
    let qualifier = statements.qualifiers.iter().find(|qualifier| {
        let has_number = qualifier.value.iter().any(|token| matches!(token.word, Word::Number(_)));
        (qualifier.is(Term::Pt) && has_number) || qualifier.value.iter().any(|token| is_cut(token.word, &token.text))
    });
    let elsewhere = statements.heading.iter().chain(&statements.sentence).find(|token| is_cut(token.word, &token.text));
    if let Some(cut) = qualifier.map(Qualifier::quoted).or(elsewhere.map(|token| quoted(&token.text))) {
        sheet.notices.push(format!("the table states {cut}, but the model's dN/dη takes every pT"));
    }
}
