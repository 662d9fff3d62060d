//! Which particle a table counts, and in which charges.

use super::evidence::{Finding, Place};
use super::statements::{Qualifier, Statements};
use crate::measurements::labels::particle::{self, ALL, Charges, Mention};
use crate::measurements::labels::{Term, Token, VOCABULARY, Word, tokens};
use crate::measurements::limits::quoted;
use crate::measurements::scaling::Need;
use crate::physics::{hadron, hadron_table};
use crate::spectrum::{NET, Sign};

#[derive(Default)]
pub(super) struct Subject {
    /// Nothing stands for all charged hadrons.
    pub species: Option<String>,
    pub sign: Sign,
    /// The sign of a table of one charge. It holds unless the values are scaled, and then the `need` does.
    pub one_charge: Option<Sign>,
    pub need: Option<Need>,
    pub notices: Vec<String>,
}

/// The mentions in each text, from the most telling text on.
struct Witnesses {
    column: Vec<Vec<Mention>>,
    /// Of the first sentence, the name, the keywords' reactions and the whole description.
    table: [Vec<Mention>; 4],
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
        Self { column, table: table.map(|text| particle::mentions(text)) }
    }

    fn particle(&self) -> Finding<&'static str> {
        let [sentence, name, reaction, description] = self.table.each_ref().map(|mentions| particle::names(mentions));
        // `CHARGED X` is the keyword of many identified spectra too.
        let is_common =
            |name| VOCABULARY.particles.get(name).is_some_and(|one| one.stand_in.is_some() || !one.stems.is_empty());
        let described = if sentence.is_empty() { &name } else { &sentence };
        let is_refined = reaction == [ALL] && matches!(described[..], [one] if is_common(one));
        let mut witnesses: Vec<_> =
            self.column.iter().map(|mentions| (Place::Column, particle::names(mentions))).collect();
        let is_identified = witnesses.iter().flat_map(|(_, names)| names).any(|&name| name != ALL);
        witnesses.extend((!is_refined).then_some((Place::Keywords, reaction)));
        witnesses.extend([(Place::Sentence, sentence), (Place::Name, name), (Place::Remarks, description)]);
        for (_, names) in &mut witnesses {
            names.retain(|&name| !is_identified || name != ALL);
        }
        Finding::weigh(witnesses, |a, b| a == b, |name| VOCABULARY.particles[name].called.clone())
    }

    fn charges(&self, name: &str) -> Charges {
        let own: Vec<Charges> = self.column.iter().filter_map(|text| particle::charges(text, name, true)).collect();
        // As in a qualifier `charge: negative`. Of Ξ and Ω, the negative one is the particle.
        let is_negative = hadron_table::named(name).is_some_and(|known| hadron::charge(known.pdg) < 0);
        let mut signs = self.column.iter().filter_map(|mentions| particle::charges(mentions, ALL, true));
        let sign = signs.find(|&charges| charges > Charges::Both).map(|charges| match charges {
            Charges::Particle if is_negative => Charges::Antiparticle,
            Charges::Antiparticle if is_negative => Charges::Particle,
            other => other,
        });
        let is_at_odds = own.contains(&Charges::Particle) && own.contains(&Charges::Antiparticle);
        let in_column = own.into_iter().max().filter(|&own| own == Charges::Mean || sign.is_none()).or(sign);
        let is_one = |charges: Option<Charges>| charges.and_then(Charges::sign).is_some();
        let mut in_table = self.table.iter().filter_map(|mentions| particle::charges(mentions, name, false));
        let [in_sentence, _, in_reaction, _] = self.table.each_ref().map(|text| particle::charges(text, name, false));
        let is_described_as_sum = self.table[0].iter().any(|mention| mention.name == name && mention.is_summed);
        match in_column {
            // A reaction often names only the particle, where its antiparticle is included.
            _ if is_at_odds => Charges::Unclear,
            _ if is_one(in_column) && is_described_as_sum && in_table.clone().next() == Some(Charges::Both) => {
                Charges::Unclear
            }
            Some(charges) if charges > Charges::Both => charges,
            _ if in_table.clone().any(|charges| charges == Charges::Mean) => Charges::Mean,
            Some(Charges::Both) if name != ALL => Charges::Both,
            Some(Charges::Both) => in_table.next().unwrap_or(Charges::Both).max(Charges::Both),
            _ if is_one(in_reaction) && in_sentence == Some(Charges::Both) => Charges::Unclear,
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

impl Subject {
    /// `chosen` is the user's `--species`, which the caller puts in place of this one.
    pub fn of(statements: &Statements, chosen: Option<&str>) -> Self {
        let species = own_species(statements).map(str::to_owned);
        let sign = statements.qualifiers.iter().find_map(Qualifier::exported_sign);
        if species.is_some() || sign.is_some() {
            return Self { species, sign: sign.unwrap_or_default(), ..Self::default() };
        }
        let (witnesses, mut subject) = (Witnesses::of(statements), Self::default());
        let finding = witnesses.particle();
        let is_chosen = |name: &&str| chosen.is_some_and(|chosen| chosen.eq_ignore_ascii_case(name));
        let name = finding.value().or_else(|| finding.candidates.iter().copied().find(is_chosen));
        if chosen.is_none() {
            let is_told = finding.value().is_some() && finding.place == Place::Column;
            let strange = strange_particle(statements, finding.place != Place::Keywords).filter(|_| !is_told);
            let doubts = strange.map(|text| format!("the particle in {text} is not understood")).into_iter();
            let remedy = match name {
                Some(_) => "--species names another",
                None => {
                    "the values are read as all charged hadrons; give --species NAME if they are of one kind, and \
                         --scale 2 if of one charge"
                }
            };
            subject.notices.extend(doubts.chain(finding.doubt).map(|doubt| format!("{doubt}; {remedy}")));
            if let Some(name) = name.filter(|&name| name != ALL && !is_told) {
                let origin =
                    "is taken from the table's description or keywords; --species all reads all charged hadrons";
                subject.notices.push(format!("the species `{name}` {origin}"));
            }
        }
        name.inspect(|name| subject.take(name, witnesses.charges(name), chosen));
        subject
    }

    fn take(&mut self, name: &'static str, charges: Charges, chosen: Option<&str>) {
        let particle = &VOCABULARY.particles[name];
        let called = &particle.called;
        self.species = (name != ALL).then(|| name.to_owned());
        if let Some(own) = name.strip_prefix(NET).filter(|own| hadron_table::named(own).is_some()) {
            // Under another name, the net number is a species of the user's own.
            if chosen.is_none_or(|chosen| chosen.eq_ignore_ascii_case(own)) {
                (self.species, self.sign) = (Some(own.to_owned()), Sign::Net);
            }
        } else if particle.has_signs() {
            (self.need, self.one_charge) = (Need::of_charges(called, charges), charges.sign());
        } else if let Some(other) = particle.stand_in.as_deref().filter(|&other| chosen == Some(other)) {
            self.need = Some(Need::double(format!("for {called}, about half as many as the charged {other}s")));
        } else if chosen.is_none() && particle.stand_in.is_none() {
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

/// A text that should name a particle, and holds an unknown word in its place. Keywords count if `are_needed`.
fn strange_particle(statements: &Statements, are_needed: bool) -> Option<String> {
    let is_strange = |text: &[Token]| {
        text.iter().any(|token| matches!(token.word, Word::Unknown | Word::Term(Term::Eta | Term::Number)))
    };
    let mut meant = statements.qualifiers.iter().filter(|one| one.is(Term::Particle) || one.reactions.is_some());
    let keywords = (are_needed && is_strange(&statements.reactions.products))
        .then(|| quoted(&statements.about.keywords.reactions));
    meant.find(|qualifier| is_strange(content(qualifier))).map(Qualifier::quoted).or(keywords)
}
