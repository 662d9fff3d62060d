//! Which particle a table counts, and in which charges.

use super::statements::{Qualifier, Statements};
use crate::measurements::labels::particle::{self, ALL, Charges, Mention};
use crate::measurements::labels::{Term, Token, VOCABULARY, Word, tokens};
use crate::measurements::limits::quoted;
use crate::measurements::scaling::Need;
use crate::spectrum::Sign;

#[derive(Default)]
pub(super) struct Subject {
    /// Nothing stands for all charged hadrons.
    pub species: Option<String>,
    pub sign: Sign,
    pub need: Option<Need>,
    pub notices: Vec<String>,
}

/// The mentions in each text, from the most telling text on.
struct Witnesses {
    column: Vec<Vec<Mention>>,
    table: Vec<Vec<Mention>>,
}

impl Witnesses {
    fn of(statements: &Statements) -> Self {
        let qualifiers = || statements.qualifiers.iter();
        let pooled = |is_wanted: fn(&Qualifier) -> bool| {
            let wanted = qualifiers().filter(|qualifier| is_wanted(qualifier));
            wanted.flat_map(|qualifier| particle::mentions(content(qualifier))).collect()
        };
        let mut column: Vec<Vec<Mention>> = vec![
            pooled(|qualifier| qualifier.is(Term::Particle)),
            pooled(|qualifier| qualifier.reactions.is_some()),
            particle::mentions(&statements.heading),
        ];
        let others = qualifiers().filter(|qualifier| qualifier.reactions.is_none() && !qualifier.is(Term::Particle));
        for qualifier in others {
            let sign = qualifier.is(Term::Charge).then(|| tokens(&format!("charged{}", qualifier.written.1)));
            // Before a number, a particle is a variable, such as the momentum p or the angle φ.
            let is_variable = qualifier.class().is_none() && qualifier.value.iter().any(is_number);
            column.extend([&qualifier.value].into_iter().chain(&sign).map(|text| particle::mentions(text)));
            column.extend((!is_variable).then(|| particle::mentions(&qualifier.name)));
        }
        if column.iter().all(Vec::is_empty) {
            column.extend(statements.about.variables.iter().map(|label| particle::mentions(&tokens(label))));
        }
        let table = [&statements.sentence, &statements.name, &statements.reactions.products, &statements.description];
        Self { column, table: table.iter().map(|text| particle::mentions(text)).collect() }
    }

    /// One name, or several if the texts leave a doubt, or none.
    fn names(&self) -> Vec<&'static str> {
        let mut in_column = self.column.iter().map(|mentions| identified(mentions)).filter(|names| !names.is_empty());
        if let Some(first) = in_column.next() {
            return [first.clone()].into_iter().chain(in_column).find(|names| names.len() == 1).unwrap_or(first);
        }
        if self.column.iter().any(|mentions| !mentions.is_empty()) {
            return vec![ALL];
        }
        let mut in_table =
            self.table.iter().map(|mentions| particle::names(mentions)).filter(|names| !names.is_empty());
        // `CHARGED X` is the keyword of many identified spectra, so it settles no doubt.
        match in_table.next() {
            Some(first) if first.len() > 1 => {
                in_table.find(|names| names.len() == 1 && names != &[ALL]).unwrap_or(first)
            }
            first => first.unwrap_or_default(),
        }
    }

    fn charges(&self, name: &str) -> Charges {
        let own = self.column.iter().filter_map(|mentions| particle::charges(mentions, name, true));
        // As in a qualifier `charge: negative`.
        let signs = self.column.iter().filter_map(|mentions| particle::charges(mentions, ALL, true));
        let in_column = own.chain(signs.filter(|&charges| charges > Charges::Both)).max();
        let mut in_table = self.table.iter().filter_map(|mentions| particle::charges(mentions, name, false));
        let is_described_as_sum = self.table[0].iter().any(|mention| mention.name == name && mention.is_summed);
        match in_column {
            // A reaction often names only the particle, where its antiparticle is included.
            Some(Charges::One) if is_described_as_sum && in_table.clone().next() == Some(Charges::Both) => {
                Charges::Unclear
            }
            Some(charges @ (Charges::One | Charges::Mean)) => charges,
            _ if in_table.clone().any(|charges| charges == Charges::Mean) => Charges::Mean,
            Some(Charges::Both) if name != ALL => Charges::Both,
            Some(Charges::Both) => in_table.next().unwrap_or(Charges::Both).max(Charges::Both),
            _ => in_table.find(|&charges| charges != Charges::Unclear).unwrap_or(Charges::Unclear),
        }
    }
}

fn is_number(token: &Token) -> bool {
    matches!(token.word, Word::Number(_) | Word::Energy { .. })
}

fn content<'a>(qualifier: &'a Qualifier) -> &'a [Token] {
    qualifier.reactions.as_ref().map_or(&qualifier.value, |reactions| &reactions.products)
}

fn identified(mentions: &[Mention]) -> Vec<&'static str> {
    particle::names(mentions).into_iter().filter(|&name| name != ALL).collect()
}

fn called(name: &str) -> &'static str {
    &VOCABULARY.particles[name].called
}

impl Subject {
    /// `chosen` is the user's `--species`, which the caller puts in place of this one.
    pub fn of(statements: &Statements, chosen: Option<&str>) -> Self {
        let species = own_species(statements).map(str::to_owned);
        let sign = statements.qualifiers.iter().find_map(Qualifier::exported_sign);
        if species.is_some() || sign.is_some() {
            return Self { species, sign: sign.unwrap_or_default(), ..Self::default() };
        }
        let (witnesses, mut subject) = (Witnesses::of(statements), Self::default());
        let names = witnesses.names();
        let doubt = match names[..] {
            [] => strange_particle(statements).map(|text| format!("the particle in {text} is not understood")),
            [ALL] => match particle::names(&witnesses.table[0])[..] {
                [other] if other != ALL => Some(format!("the description speaks of {}", called(other))),
                _ => None,
            },
            [_] => None,
            _ => {
                let all: Vec<&str> = names.iter().map(|name| called(name)).collect();
                Some(format!("the table names several particles ({})", all.join("; ")))
            }
        };
        if let Some(doubt) = doubt.filter(|_| chosen.is_none()) {
            let remedy = "give --species NAME if they are of one kind, and --scale 2 if of one charge";
            subject.notices.push(format!("{doubt}, but the values are read as all charged hadrons; {remedy}"));
        }
        if let [name] = names[..]
            && name != ALL
            && chosen.is_none()
            && witnesses.column.iter().all(Vec::is_empty)
        {
            let origin = "is taken from the table's description or keywords; --species all reads all charged hadrons";
            subject.notices.push(format!("the species `{name}` {origin}"));
        }
        if let [name] = names[..] {
            subject.take(name, witnesses.charges(name), chosen);
        } else if let Some(name) = names.iter().find(|name| chosen.is_some_and(|own| own.eq_ignore_ascii_case(name))) {
            subject.take(name, witnesses.charges(name), chosen);
        }
        subject
    }

    fn take(&mut self, name: &'static str, charges: Charges, chosen: Option<&str>) {
        let particle = &VOCABULARY.particles[name];
        let called = &particle.called;
        self.species = (name != ALL).then(|| name.to_owned());
        if !particle.stems.is_empty() {
            self.need = Need::of_charges(called, charges);
        } else if let Some(other) = particle.stand_in.as_deref().filter(|&other| chosen == Some(other)) {
            self.need = Some(Need::double(format!("for {called}, about half as many as the charged {other}s")));
        } else if chosen.is_none() {
            let remedy = particle::if_lacking(name);
            self.notices.push(format!("the table holds {called}, and the presets have no species `{name}`: {remedy}"));
        }
    }
}

/// The exports name a species of the model, which may be any that a user has made up.
fn own_species<'a>(statements: &Statements<'a>) -> Option<&'a str> {
    statements.qualifiers.iter().find_map(|qualifier| {
        let (key, name) = qualifier.written;
        let is_known = particle::mentions(&qualifier.value).iter().any(|mention| mention.name != name);
        let is_exported = key == "SPECIES" && VOCABULARY.particles.contains_key(name) && name != ALL;
        let is_word = name.chars().all(|c| c.is_alphanumeric() || "_+-".contains(c));
        let is_made_up =
            !is_known && is_word && !VOCABULARY.particles.contains_key(name) && qualifier.class().is_none();
        let is_system = qualifier.value.iter().any(|token| matches!(token.word, Word::System(_)));
        (is_exported || (key.eq_ignore_ascii_case("species") && is_made_up && !is_system)).then_some(name.as_str())
    })
}

/// A text that should name a particle, and holds an unknown word in its place.
fn strange_particle(statements: &Statements) -> Option<String> {
    let is_strange = |text: &[Token]| {
        text.iter().any(|token| matches!(token.word, Word::Unknown | Word::Term(Term::Eta | Term::Number)))
    };
    let mut meant = statements.qualifiers.iter().filter(|one| one.is(Term::Particle) || one.reactions.is_some());
    let keywords = is_strange(&statements.reactions.products).then(|| quoted(&statements.about.keywords.reactions));
    meant.find(|qualifier| is_strange(content(qualifier))).map(Qualifier::quoted).or(keywords)
}
