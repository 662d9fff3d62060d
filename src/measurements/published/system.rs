//! The collision in which a table was measured. An energy counts only for the nuclei that it is named with.

use super::evidence::{Finding, Place};
use super::statements::{Qualifier, Statements};
use crate::measurements::labels::collision::{clauses, energies, energies_in_field, systems};
use crate::measurements::labels::{Token, tokens};
use crate::measurements::limits::quoted;
use crate::spectrum::{Nucleus, StatedCollision};

/// 5020 GeV is also written as 5023.
fn same_energy(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() <= 0.01
}

/// In either order, and of any isotope.
fn same_system(a: [Nucleus; 2], b: [Nucleus; 2]) -> bool {
    let [a, b] = [a, b].map(|pair| pair.map(|nucleus| nucleus.symbol));
    a == b || a == [b[1], b[0]]
}

/// Whether what is known is among those that are named, if any are.
fn admits<T: Copy>(named: &[T], known: Option<T>, agree: fn(T, T) -> bool) -> bool {
    named.is_empty() || known.is_none_or(|known| named.iter().any(|&one| agree(one, known)))
}

fn weigh_energies(witnesses: Vec<(Place, Vec<f64>)>) -> Finding<f64> {
    Finding::weigh(witnesses, same_energy, |gev| format!("{gev} GeV"))
}

/// The collision, and the doubts about it.
pub(super) fn collision(statements: &Statements) -> (StatedCollision, Vec<String>) {
    let Statements { qualifiers, heading, name, sentence, description, record, reactions, .. } = statements;
    let mut witnesses = vec![
        (Place::Column, qualifiers.iter().flat_map(Qualifier::stated_energies).collect()),
        (Place::Column, qualifiers.iter().flat_map(Qualifier::energies).collect()),
        (Place::Column, energies(heading, false)),
    ];
    let own_energy = weigh_energies(witnesses.clone()).value();
    let mut listed = energies_in_field(&[], &tokens(&statements.about.keywords.energies));

    let at_own_energy = |text: &[Token]| {
        let own = clauses(text).into_iter().filter(|part| admits(&energies(part, false), own_energy, same_energy));
        Some(own.flat_map(systems).collect::<Vec<_>>()).filter(|own| !own.is_empty()).unwrap_or_else(|| systems(text))
    };
    let mut beams = vec![
        (Place::Column, qualifiers.iter().flat_map(Qualifier::systems).collect()),
        (Place::Column, systems(heading)),
        (Place::Keywords, reactions.beams.clone()),
        (Place::Sentence, at_own_energy(sentence)),
        (Place::Name, systems(name)),
    ];
    // Keywords of another energy than the column's were copied from another table.
    if !admits(&listed, own_energy, same_energy) {
        beams[2..].rotate_left(1);
    }
    beams.extend([description, record].map(|text| (Place::Remarks, at_own_energy(text))));
    let nuclei = Finding::weigh(beams, same_system, |[a, b]| format!("{a} + {b}"));

    let of_own_nuclei = |text: &[Token], only_explicit| -> Vec<f64> {
        let own = clauses(text).into_iter().filter(|part| admits(&systems(part), nuclei.value(), same_system));
        own.flat_map(|part| energies(part, only_explicit)).collect()
    };
    // The keywords' energy may be that of other nuclei, which they or the description name.
    let is_shared = systems(sentence).iter().any(|&other| !admits(&[other], nuclei.value(), same_system));
    let is_tied =
        !reactions.beams.is_empty() && reactions.beams.iter().all(|&one| same_system(one, reactions.beams[0]));
    if !admits(&reactions.beams, nuclei.value(), same_system)
        || (is_shared && !is_tied && !energies(sentence, false).is_empty())
    {
        listed.clear();
    }
    // Keywords are often copied from table to table, so a description that names √s is the better witness.
    witnesses.extend([
        (Place::Sentence, of_own_nuclei(sentence, true)),
        (Place::Keywords, listed),
        (Place::Sentence, of_own_nuclei(sentence, false)),
        (Place::Name, of_own_nuclei(name, false)),
        (Place::Remarks, of_own_nuclei(description, false)),
        (Place::Remarks, of_own_nuclei(record, true)),
    ]);
    let energy = weigh_energies(witnesses);

    let keywords = &statements.about.keywords;
    let unused = [(&keywords.energies, energy.candidates.len()), (&keywords.reactions, nuclei.candidates.len())];
    let unused = unused.into_iter().filter(|(text, candidates)| !text.is_empty() && *candidates == 0);
    let unused =
        unused.map(|(text, _)| format!("the keyword {} is not understood, or is of other nuclei", quoted(text)));
    let collision = StatedCollision { sqrt_s_nn: energy.value(), nuclei: nuclei.value() };
    (collision, nuclei.doubt.into_iter().chain(energy.doubt).chain(unused).collect())
}
