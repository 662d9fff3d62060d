//! Bins in another unit, or in transverse mass, as bins in pT in GeV.

use crate::measurements::labels::{Quantity, Token, Variable, particle, tokens};
use crate::measurements::limits::{on_line, quoted};
use crate::measurements::sheet::Sheet;
use crate::measurements::{Observable, Request};
use crate::spectrum::Interval;
use crate::{Error, Result};

/// `variable` is the label of the bins.
pub(super) fn convert(
    sheet: &mut Sheet,
    variable: &str,
    quantity: &Quantity,
    observable: Observable,
    request: Request,
) -> Result<()> {
    to_gev(sheet, variable, quantity.units_per_gev, observable);
    let Variable::Mt { is_kinetic, mass } = Variable::of(variable) else { return Ok(()) };
    let species = request.choices.species.iter().chain(sheet.rows.first().and_then(|row| row.species.as_ref()));
    let masses = species.rev().filter_map(|name| particle::mass(&name.to_lowercase()));
    let mass = mass.into_iter().chain(masses).next().ok_or_else(|| {
        let cause = format!("the bins are in {}, and the mass that turns them into pT is not known", quoted(variable));
        let remedy = "name the particle with --species pion, kaon or proton";
        Error::new(
            cause,
            match request.choices.species {
                Some(_) => remedy.to_owned(),
                None => format!("{remedy}, as in {}", request.command("--species pion")),
            },
        )
    })?;
    // The invariant yield is the same in both, since mT dmT = pT dpT.
    let is_per_mt = observable == Observable::Pt && quantity.as_yield().is_none_or(|stated| stated.is_per_mt);
    for row in &mut sheet.rows {
        let Some(bin) = row.pt else { continue };
        let [low, high] = [bin.low, bin.high].map(|edge| if is_kinetic { edge } else { edge - mass });
        if high < 0.0 {
            let cause = format!("the transverse mass is less than the particle's mass of {mass} GeV");
            return Err(on_line(row.line, Error::new(cause, "check the particle, and whether the bins are in mT − m")));
        }
        let [low, high] = [low.max(0.0), high];
        let pt = |kinetic: f64| (kinetic * (kinetic + 2.0 * mass)).sqrt();
        let bin = Interval::new(pt(low), pt(high));
        row.pt = Some(bin);
        if is_per_mt {
            row.multiply(bin.centre() / (mass + low.midpoint(high)));
        }
    }
    sheet.notices.push(format!("{} is converted to pT with a mass of {mass} GeV", quoted(variable)));
    Ok(())
}

fn to_gev(sheet: &mut Sheet, variable: &str, of_values: Option<f64>, observable: Observable) {
    let of_edges = tokens(variable).iter().find_map(Token::units_per_gev).unwrap_or(1.0);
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
