//! What follows when the parts of a table each say something of one thing, such as its particle or its energy.

/// A part of a table, from the most telling on.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Place {
    /// Its qualifiers, its heading and its variables.
    Column,
    Keywords,
    /// The first sentence of the description.
    Sentence,
    Name,
    /// The later sentences and the record's abstract. They digress, and so count only where all else is silent.
    Remarks,
}

pub(super) struct Finding<T> {
    /// There is one if the matter is settled.
    pub candidates: Vec<T>,
    /// The part that the candidates come from.
    pub place: Place,
    /// What each part says, if they disagree, if they leave several, or if prose names several for a silent column.
    pub doubt: Option<String>,
}

impl<T: Copy> Finding<T> {
    /// The first witness that names anything gives the candidates, and a later one may choose among them.
    pub fn weigh(witnesses: Vec<(Place, Vec<T>)>, agree: fn(T, T) -> bool, show: fn(T) -> String) -> Self {
        let mut finding = Self { candidates: Vec::new(), place: Place::Column, doubt: None };
        let (mut testimony, mut is_doubtful) = (Vec::new(), false);
        for (place, all) in witnesses {
            let is_among = |list: &[T], one: T| list.iter().any(|&other| agree(one, other));
            let named: Vec<T> = (0..all.len()).filter(|&at| !is_among(&all[..at], all[at])).map(|at| all[at]).collect();
            if named.is_empty() || (place == Place::Remarks && !testimony.is_empty()) {
                continue;
            }
            let shown: Vec<String> = named.iter().map(|&one| show(one)).collect();
            let part = ["the column", "the keywords", "the description", "the name", "a remark"][place as usize];
            testimony.push(format!("{} in {part}", shown.join(" and ")));
            is_doubtful |= place == Place::Sentence && named.len() > 1 && finding.place != Place::Column;
            let shared: Vec<T> = finding.candidates.iter().copied().filter(|&one| is_among(&named, one)).collect();
            if finding.candidates.is_empty() {
                is_doubtful = place == Place::Sentence && named.len() > 1;
                finding = Self { candidates: named, place, doubt: None };
            } else if shared.is_empty() {
                is_doubtful = true;
            } else if shared.len() < finding.candidates.len() {
                finding = Self { candidates: shared, place, doubt: None };
            }
        }
        testimony.dedup();
        let doubt = (is_doubtful || finding.candidates.len() > 1).then(|| testimony.join(", "));
        let taken = finding.value().map_or("none".to_owned(), show);
        Self { doubt: doubt.map(|doubt| format!("the table names {doubt}; of these it is read as {taken}")), ..finding }
    }

    pub fn value(&self) -> Option<T> {
        if let [only] = self.candidates[..] { Some(only) } else { None }
    }
}
