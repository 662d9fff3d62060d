//! The sources of a model, and the channels that they define.

use super::hadron::Species;
use super::parameters::Collision;
use super::process::Process;

/// Where some of the hadrons come from.
#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    /// Its name in the columns of a table, such as `gg`, `stopped` or `stopped_mirror`.
    pub name: String,
    /// Its section of the configuration, such as `central` or `source.stopped`.
    pub section: String,
    /// The direction is −1 for a mirror image, which has y → −y and the nuclei exchanged. Otherwise it is 1.
    pub direction: f64,
    /// Whether all its hadrons are particles. Otherwise half of them are antiparticles.
    pub is_net: bool,
    /// The mean number of its hadrons, by species.
    pub hadrons: Vec<f64>,
    /// How its hadrons start and move, by species.
    pub processes: Vec<Process>,
}

/// One species from one source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Channel {
    /// An index into [`Model::sources`].
    pub source: usize,
    /// An index into [`Model::species`].
    pub species: usize,
}

/// The work that a model's symmetries and empty channels save. A fit holds it fixed, so that nothing jumps.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Savings {
    /// For each channel, the one whose process is computed for it. A channel without hadrons has none.
    leaders: Vec<Option<usize>>,
    /// For each channel, whether its density is even in the process's rapidity.
    is_even: Vec<bool>,
    /// Whether the processes' y = 0 is that of the laboratory.
    is_centred: bool,
}

impl Savings {
    /// Whether a model has every symmetry and every empty channel that these savings rest on.
    pub fn hold_for(&self, model: &Model) -> bool {
        let channels = model.channels();
        let holds = |(index, &channel): (usize, &Channel)| match self.leaders[index] {
            None => model.hadrons(channel) == 0.0,
            Some(leader) => {
                let process = model.process(channel);
                model.process(channels[leader]) == process && (process.is_even || !self.is_even[index])
            }
        };
        (!self.is_centred || model.laboratory_centre() == 0.0) && channels.iter().enumerate().all(holds)
    }

    /// The savings that hold in every one of several variants of a model.
    pub fn common(models: &[&Model]) -> Self {
        let channels = models[0].channels();
        let is_filled = |channel: Channel| models.iter().any(|model| model.hadrons(channel) > 0.0);
        let leader = |&channel: &Channel| {
            let is_alike = |&other: &Channel| {
                other.species == channel.species
                    && is_filled(other)
                    && models.iter().all(|model| model.process(other) == model.process(channel))
            };
            is_filled(channel).then(|| channels.iter().position(is_alike)).flatten()
        };
        let mut leaders: Vec<Option<usize>> = channels.iter().map(leader).collect();
        if leaders.iter().all(Option::is_none) {
            // The engines need something to compute, even if it is then multiplied by 0.
            leaders[0] = Some(0);
        }
        let is_even = |&channel: &Channel| models.iter().all(|model| model.process(channel).is_even);
        Self {
            leaders,
            is_even: channels.iter().map(is_even).collect(),
            is_centred: models.iter().all(|model| model.laboratory_centre() == 0.0),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub collision: Collision,
    /// N_part, the number of nucleons that collide.
    pub participants: f64,
    /// The first three are gg, qg and gq.
    pub sources: Vec<Source>,
    pub species: Vec<Species>,
    /// y₀, in the nucleon–nucleon frame.
    pub centre: f64,
    /// Δy, from that frame to the laboratory.
    pub rapidity_shift: f64,
    savings: Savings,
}

impl Model {
    /// `rapidities` are y₀ and Δy.
    pub fn new(
        collision: Collision,
        participants: f64,
        sources: Vec<Source>,
        species: Vec<Species>,
        [centre, rapidity_shift]: [f64; 2],
    ) -> Self {
        let savings = Savings { leaders: Vec::new(), is_even: Vec::new(), is_centred: false };
        let model = Self { collision, participants, sources, species, centre, rapidity_shift, savings };
        Self { savings: Savings::common(&[&model]), ..model }
    }

    pub fn savings(&self) -> &Savings {
        &self.savings
    }

    /// Limits the model's savings to those that its variants have too.
    pub fn with_savings(mut self, savings: &Savings) -> Self {
        let processes = self.sources.iter_mut().flat_map(|source| &mut source.processes);
        processes.zip(&savings.is_even).for_each(|(process, is_even)| process.is_even &= is_even);
        Self { savings: savings.clone(), ..self }
    }

    /// Puts one hadron into each of some channels, so that their processes are computed.
    pub fn with_hadrons_in(mut self, channels: &[Channel]) -> Self {
        for channel in channels {
            self.sources[channel.source].hadrons[channel.species] = 1.0;
        }
        Self { savings: Savings::common(&[&self]), ..self }
    }

    /// Empties every channel but these.
    pub fn restricted_to(mut self, channels: &[Channel]) -> Self {
        for other in self.channels().into_iter().filter(|channel| !channels.contains(channel)) {
            self.sources[other.source].hadrons[other.species] = 0.0;
        }
        Self { savings: Savings::common(&[&self]), ..self }
    }

    /// Every channel, in the order of the tables' columns.
    pub fn channels(&self) -> Vec<Channel> {
        let of = |source| (0..self.species.len()).map(move |species| Channel { source, species });
        (0..self.sources.len()).flat_map(of).collect()
    }

    /// The place of a channel among [`Self::channels`].
    pub fn channel_index(&self, channel: Channel) -> usize {
        channel.source * self.species.len() + channel.species
    }

    pub fn source(&self, channel: Channel) -> &Source {
        &self.sources[channel.source]
    }

    pub fn process(&self, channel: Channel) -> &Process {
        &self.source(channel).processes[channel.species]
    }

    /// The channels whose processes are computed. Every other channel mirrors one of these, or is empty.
    pub fn leaders(&self) -> Vec<Channel> {
        let leads = |&channel: &Channel| self.leader(channel) == Some(self.channel_index(channel));
        self.channels().into_iter().filter(leads).collect()
    }

    /// The index of the channel whose process is computed for this one.
    pub fn leader(&self, channel: Channel) -> Option<usize> {
        self.savings.leaders[self.channel_index(channel)]
    }

    /// The processes of the [leaders](Self::leaders).
    pub fn processes(&self) -> Vec<&Process> {
        self.leaders().into_iter().map(|channel| self.process(channel)).collect()
    }

    /// Where [`Self::processes`] has the process of a channel that is not empty.
    pub fn process_index(&self, channel: Channel) -> Option<usize> {
        let earlier = &self.savings.leaders[..self.leader(channel)?];
        Some(earlier.iter().enumerate().filter(|&(index, leader)| *leader == Some(index)).count())
    }

    /// The laboratory's rapidity at the equilibrium's centre.
    pub fn laboratory_centre(&self) -> f64 {
        self.centre + self.rapidity_shift
    }

    /// Whether a bin at −η is the mirror image of that at η, as the processes see it.
    pub fn is_centred(&self) -> bool {
        self.savings.is_centred
    }

    /// The mean number of a channel's hadrons.
    pub fn hadrons(&self, channel: Channel) -> f64 {
        self.source(channel).hadrons[channel.species]
    }

    /// The mean number of hadrons of one species, from all sources.
    pub fn hadrons_of(&self, species: usize) -> f64 {
        self.sources.iter().map(|source| source.hadrons[species]).sum()
    }

    pub fn total_hadrons(&self) -> f64 {
        self.sources.iter().flat_map(|source| &source.hadrons).sum()
    }

    /// The energy of the participants, in the nucleon–nucleon frame.
    pub fn participant_energy(&self) -> f64 {
        self.participants * self.collision.sqrt_s_nn / 2.0
    }

    /// The participants of each nucleus: in proportion to its mass number, and at least one.
    pub fn participants_by_nucleus(&self) -> [f64; 2] {
        let [a, b] = self.collision.mass_numbers;
        let first = (a * (self.participants / (a + b))).min(self.participants - 1.0).max(1.0);
        [first, self.participants - first]
    }

    /// For example `qg_proton`.
    pub fn channel_name(&self, channel: Channel) -> String {
        format!("{}_{}", self.source(channel).name, self.species[channel.species].name)
    }

    /// Whether all processes are in the instant limit.
    pub fn is_instant(&self) -> bool {
        self.processes().iter().all(|process| process.transport.is_instant())
    }
}
