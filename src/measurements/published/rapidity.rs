//! The longitudinal side of a table's bins: their axis, their window and their frame.

use super::evidence::{Finding, Place};
use super::statements::{Qualifier, Statements};
use crate::measurements::labels::{Quantity, Token, Variable, Window, frames, tokens, window};
use crate::measurements::sheet::Sheet;
use crate::measurements::{Choices, Frame, Observable};
use crate::spectrum::Axis;

fn shown(window: Window) -> String {
    format!("{} {} to {}", window.axis.name(), window.range.low, window.range.high)
}

/// Takes the axis from the label of the `variable`, or the whole window from the statements. Returns whether the
/// bins are folded.
pub(super) fn set(
    sheet: &mut Sheet,
    statements: &Statements,
    variable: Option<&str>,
    quantity: &Quantity,
    choices: &Choices,
) -> bool {
    let per = quantity.as_yield().and_then(|stated| stated.axis);
    let mut is_folded = quantity.is_folded;
    let mut axis = if choices.observable == Some(Observable::Dndy) { Axis::Y } else { Axis::Eta };
    let mut own_frames = Vec::new();
    if let Some(label) = variable {
        if let Variable::Rapidity { axis: named, folded } = Variable::of(label) {
            own_frames = frames(&tokens(label), named);
            axis = if axis == Axis::Y { axis } else { named };
            is_folded |= folded;
        }
    } else if let Some(window) = find_window(statements, per, choices, &mut sheet.notices) {
        own_frames.extend(window.frame);
        axis = window.axis;
        is_folded |= window.folded;
        sheet.rows.iter_mut().for_each(|row| row.rapidity = Some(window.range));
    }
    sheet.rows.iter_mut().for_each(|row| row.axis = axis);

    let axis = choices.rapidity.map_or(axis, |(axis, _)| axis);
    let has_rapidity = choices.rapidity.is_some() || sheet.rows.iter().any(|row| row.rapidity.is_some());
    if has_rapidity && choices.frame.is_none() {
        set_frame(sheet, statements, own_frames, axis, choices.rapidity.is_some());
    }
    if let Some(per) = per.filter(|&per| has_rapidity && per != axis) {
        let (per, axis) = (per.name(), axis.name());
        sheet.notices.push(format!("the values are labelled per unit {per}, but read per unit {axis}"));
    }
    if is_folded {
        sheet.notices.push(format!(
            "bins in |{0}| are read as the same bins at positive {0}, and the values as the mean of both signs; \
             if they are the sum, they need --scale 0.5",
            axis.name()
        ));
    }
    is_folded
}

/// The table's window, unless the user has given one. `per` is the axis that the values are per unit of.
fn find_window(
    statements: &Statements,
    per: Option<Axis>,
    choices: &Choices,
    notices: &mut Vec<String>,
) -> Option<Window> {
    let mut witnesses = vec![
        (Place::Column, statements.qualifiers.iter().flat_map(Qualifier::windows).collect()),
        (Place::Column, window::in_text(&statements.heading)),
        (Place::Sentence, window::in_text(&statements.sentence)),
        (Place::Remarks, window::in_text(&statements.description)),
    ];
    // A window on the other axis is a detector's range, beside the window of the values.
    let named = || witnesses.iter().flat_map(|(_, windows)| windows).map(|window| window.axis);
    let axis = per.filter(|&per| named().any(|axis| axis == per));
    for (_, windows) in &mut witnesses {
        windows.retain(|window| axis.is_none_or(|axis| axis == window.axis));
    }
    let finding = Finding::weigh(witnesses, |a, b| (a.axis, a.range) == (b.axis, b.range), shown);
    notices.extend(finding.doubt.clone().filter(|_| choices.rapidity.is_none()));
    let window = finding.value()?;
    let stated = format!("the table's window {}", shown(window));
    if let Some(chosen) = choices.rapidity {
        notices.extend(
            (chosen != (window.axis, window.range)).then(|| format!("--{} replaces {stated}", chosen.0.name())),
        );
    } else if let Some(per) = per.filter(|&per| per != window.axis) {
        notices.push(format!("{stated} is not used, since the values are per unit {}", per.name()));
    } else {
        notices.extend((finding.place != Place::Column).then(|| format!("{stated} is taken from its description")));
        return Some(window);
    }
    None
}

/// `own` is what the variable or the window says itself. A window that the user gives is in the laboratory.
fn set_frame(sheet: &mut Sheet, statements: &Statements, own: Vec<Frame>, axis: Axis, is_chosen: bool) {
    let of = |text: &[Token]| frames(text, axis);
    let qualifiers = statements.qualifiers.iter().flat_map(|one| of(&[&one.name[..], &one.value].concat()));
    let mut witnesses = vec![(Place::Column, own)];
    if witnesses[0].1.is_empty() {
        witnesses.push((Place::Column, qualifiers.chain(of(&statements.heading)).collect()));
        witnesses.extend([(Place::Sentence, of(&statements.sentence)), (Place::Remarks, of(&statements.description))]);
    }
    let finding = Finding::weigh(witnesses, |a, b| a == b, |frame| format!("the frame `{}`", frame.name()));
    let frame = finding.value().filter(|_| !is_chosen).unwrap_or_default();
    sheet.rows.iter_mut().for_each(|row| row.frame = frame);

    // Only unequal beams have two frames. A plain η is the detector's, but a plain y may be either.
    let doubt = match (finding.value(), sheet.collision.nuclei) {
        (_, Some([a, b])) if a.mass_number == b.mass_number => None,
        _ if finding.doubt.is_some() => finding.doubt,
        (Some(Frame::CentreOfMass), _) if is_chosen => Some("the table is in the centre-of-mass frame".to_owned()),
        (Some(Frame::CentreOfMass), _) if finding.place != Place::Column => {
            Some("only the description names a frame".into())
        }
        (None, Some(_)) if axis == Axis::Y && !statements.is_export => Some("the table names no frame".to_owned()),
        _ => None,
    };
    let reading =
        format!("{} is read in the frame `{}`; --frame lab or --frame cm settles that", axis.name(), frame.name());
    sheet.notices.extend(doubt.map(|doubt| format!("{doubt}, and {reading}")));
}
