//! What the project's CSV says in free words: its collision, and its particles.

use std::collections::HashMap;

use super::labels::particle::{self, ALL, Charges};
use super::labels::{VOCABULARY, Word, collision, tokens};
use super::limits::{clipped, quoted};
use super::number::is_numeric;
use super::scaling::{Need, Scaling};
use super::sheet::Sheet;
use crate::spectrum::{Sign, StatedCollision};

/// From the comment that states it, or else from the first one that names both nuclei and an energy.
pub(super) fn take_collision(sheet: &mut Sheet) {
    const SEARCHED_COMMENTS: usize = 20;
    let collision_in = |text: &str| collision::in_words(&clipped(text, 300));
    let statement = |comment: &String| {
        let (key, text) = comment.split_once([':', '='])?;
        Sheet::COLLISION.eq_ignore_ascii_case(&format!("{}:", key.trim())).then(|| text.to_owned())
    };
    let mut stated = sheet.comments.iter().enumerate().filter_map(|(at, comment)| Some((at, statement(comment)?)));
    if let Some((at, text)) = stated.next_back() {
        sheet.collision = collision_in(&text);
        let StatedCollision { sqrt_s_nn, nuclei } = sheet.collision;
        let lacks_unit = sqrt_s_nn.is_none() && text.split_whitespace().any(is_numeric);
        let is_foreign = |text: &str| tokens(&clipped(text, 300)).iter().any(|token| token.word == Word::Unknown);
        if lacks_unit || (nuclei.is_none() && (sqrt_s_nn.is_none() || is_foreign(&text))) {
            let example = "write it as in `# collision: Au-Au 200 GeV`";
            sheet.notices.push(format!("the collision {} is not wholly understood; {example}", quoted(&text)));
        }
        if sheet.collision != StatedCollision::default() {
            sheet.comments.remove(at);
            return;
        }
    }
    let is_free = |comment: &&String| !Sheet::OWN_COMMENTS.iter().any(|key| comment.starts_with(key));
    let mut found = sheet.comments.iter().filter(is_free).take(SEARCHED_COMMENTS).map(|comment| collision_in(comment));
    sheet.collision = found.find(|found| found.nuclei.and(found.sqrt_s_nn).is_some()).unwrap_or_default();
}

/// A column such as `particle` holds particles as people write them, not names of the model's species. Rows of
/// one charge get their sign, unless the table `is_scaled` to both.
pub(super) fn name_species(sheet: &mut Sheet, is_scaled: bool) {
    let mut known = HashMap::new();
    for row in &mut sheet.rows {
        let Some(cell) = row.species.take() else { continue };
        let (species, sign) = known.entry(cell).or_insert_with_key(|cell| {
            let mentions = particle::mentions(&tokens(&clipped(cell, 80)));
            let [name] = particle::names(&mentions)[..] else { return (cell.clone(), None) };
            let charges = particle::charges(&mentions, name, true).filter(|&charges| charges > Charges::Both);
            let sign = charges.and_then(Charges::sign).filter(|_| !is_scaled);
            let called = &VOCABULARY.particles[name].called;
            let need = charges.filter(|_| sign.is_none()).and_then(|charges| Need::of_charges(called, charges));
            let notice = Scaling(need.into_iter().collect()).notice(None);
            sheet.notices.extend(notice.map(|notice| format!("in the rows of {}, {notice}", quoted(cell))));
            (name.to_owned(), sign)
        });
        row.species = Some(species.clone()).filter(|name| !name.eq_ignore_ascii_case(ALL));
        row.sign = sign.filter(|_| row.sign == Sign::Sum).unwrap_or(row.sign);
    }
}
