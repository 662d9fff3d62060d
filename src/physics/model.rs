//! The parameters, and the channels that they define.

use super::diffusivity::Shapes;
use super::formula::Formula;
use super::kinematics::beam_rapidity;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Collision {
    pub sqrt_s_nn: f64,
    /// Of the nucleus that moves toward +y, and of the other.
    pub mass_numbers: [f64; 2],
}

impl Collision {
    pub fn beam_rapidity(self) -> f64 {
        beam_rapidity(self.sqrt_s_nn)
    }

    /// Of both beams, in the nucleon–nucleon frame.
    pub fn energy(self) -> f64 {
        self.mass_numbers[0].midpoint(self.mass_numbers[1]) * self.sqrt_s_nn
    }
}

/// Qs²(x) = A^(1/3) · scale · x^(−exponent)
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Saturation {
    pub exponent: f64,
    pub scale: f64,
}

/// The thermal source and its transverse flow β(r) = β_s r^ν.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Thermal {
    pub temperature: f64,
    pub surface_velocity: f64,
    pub flow_exponent: f64,
    pub tail_exponent: f64,
}

/// How fast one source diffuses, and toward which longitudinal flow. Diffusivities are D·Δt.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Transport {
    pub longitudinal_diffusivity: f64,
    pub transverse_diffusivity: f64,
    pub flow_rapidity: f64,
}

impl Transport {
    /// Whether H given Y is in equilibrium at any δ > 0.
    pub fn is_instant(self) -> bool {
        self.transverse_diffusivity.is_infinite()
    }
}

/// A hadron, both charges summed.
#[derive(Debug, Clone, PartialEq)]
pub struct Species {
    pub name: String,
    pub mass: f64,
    pub fraction: f64,
    /// The PDG code of the particle; its antiparticle has the opposite sign.
    pub pdg: i32,
}

impl Species {
    /// In units of e, from the digits of the PDG code: a nucleus's protons, a lepton's kind, or a hadron's quarks.
    pub fn charge(&self) -> i32 {
        let code = self.pdg.abs();
        let digit = |place: i32| code / place % 10;
        let thirds = |quark: i32| if quark % 2 == 0 { 2_i32 } else { -1 };
        let charge = match (digit(1000), digit(100), digit(10)) {
            _ if code >= 1_000_000_000 => code / 10_000 % 1000,
            (0, 0, _) => -i32::from(matches!(code, 11 | 13 | 15)),
            // The heavier quark of a meson with a positive code is up-like, or a down-like antiquark.
            (0, heavy, light) => (thirds(heavy) - thirds(light)).abs() / 3,
            (a, b, c) => (thirds(a) + thirds(b) + thirds(c)) / 3,
        };
        charge * self.pdg.signum()
    }

    /// The code of the antiparticle. A meson such as π⁰ or K⁰_S, and the photon, are their own.
    pub fn antiparticle(&self) -> i32 {
        let code = self.pdg.abs();
        let hidden_flavour = code < 1_000_000_000 && code / 1000 % 10 == 0 && code / 100 % 10 == code / 10 % 10;
        if hidden_flavour || matches!(code, 22 | 130 | 310) { self.pdg } else { -self.pdg }
    }
}

/// The partons that a source comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Gluon on gluon.
    Central,
    /// Valence quark on gluon.
    Fragmentation,
}

impl Origin {
    /// Its section of the configuration.
    pub fn name(self) -> &'static str {
        match self {
            Self::Central => "central",
            Self::Fragmentation => "fragmentation",
        }
    }
}

/// Where some of the hadrons come from.
#[derive(Debug, Clone, PartialEq)]
pub struct Source {
    /// Its name in the columns of a table, such as `gg`, `stopped` or `stopped_mirror`.
    pub name: String,
    /// Its section of the configuration, such as `central` or `source.stopped`.
    pub section: String,
    /// It is −1 for a mirror image, which has y → −y and the nuclei exchanged, and otherwise 1.
    pub direction: f64,
    /// Whether all its hadrons are particles. Otherwise half of them are antiparticles.
    pub is_net: bool,
}

/// One species from one source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Channel {
    /// An index into [`Model::sources`].
    pub source: usize,
    /// An index into [`Model::species`].
    pub species: usize,
}

/// All that a channel's normalised density depends on.
///
/// Its rapidity counts from the equilibrium's centre, in the direction of its source. So f_eq is even in it.
#[derive(Debug, Clone, PartialEq)]
pub struct Process {
    pub origin: Origin,
    pub mass: f64,
    /// With the nucleus that moves in its direction first.
    pub collision: Collision,
    pub saturation: Saturation,
    pub thermal: Thermal,
    pub transport: Transport,
    pub shapes: Shapes,
    /// In place of the colour-glass one.
    pub start: Option<Formula>,
    /// The rapidity of the equilibrium's centre in the nucleon–nucleon frame, in its direction.
    pub centre: f64,
    /// Whether its density is even in y.
    pub is_even: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub collision: Collision,
    pub saturation: Saturation,
    pub thermal: Thermal,
    /// The first three are gg, qg and gq.
    pub sources: Vec<Source>,
    pub transport: [Transport; 3],
    pub multiplicity: [f64; 3],
    /// By [`Origin`], and then by species.
    pub shapes: Vec<Shapes>,
    pub starts: Vec<Option<Formula>>,
    pub species: Vec<Species>,
    /// y₀, in the nucleon–nucleon frame.
    pub centre: f64,
    /// Δy, from that frame to the laboratory.
    pub rapidity_shift: f64,
    /// Off in a fit that may leave a symmetry, so that nothing jumps where it does.
    pub exploits_symmetry: bool,
}

impl Model {
    /// Every channel, in the order of the tables' columns.
    pub fn channels(&self) -> Vec<Channel> {
        let of = |source| (0..self.species.len()).map(move |species| Channel { source, species });
        (0..self.sources.len()).flat_map(of).collect()
    }

    pub fn source(&self, channel: Channel) -> &Source {
        &self.sources[channel.source]
    }

    /// The laboratory's rapidity at the equilibrium's centre.
    pub fn laboratory_centre(&self) -> f64 {
        self.centre + self.rapidity_shift
    }

    /// Whether a bin at −η is the mirror image of that at η, as the processes see it.
    pub fn is_centred(&self) -> bool {
        self.exploits_symmetry && self.laboratory_centre() == 0.0
    }

    /// Whether both directions are alike for the starts.
    fn is_balanced(&self) -> bool {
        self.exploits_symmetry && self.centre == 0.0 && self.collision.mass_numbers[0] == self.collision.mass_numbers[1]
    }

    /// Whether gq has the processes of qg.
    pub fn is_mirrored(&self) -> bool {
        self.is_balanced() && self.transport[1] == self.transport[2]
    }

    /// The distinct processes, in the order of the channels.
    pub fn processes(&self) -> Vec<Process> {
        let own = self.channels().into_iter().filter(|channel| !(channel.source == 2 && self.is_mirrored()));
        own.map(|channel| self.process(channel)).collect()
    }

    /// Where [`Self::processes`] has the process of a channel.
    pub fn process_index(&self, channel: Channel) -> usize {
        let source = if self.is_mirrored() { channel.source.min(1) } else { channel.source };
        source * self.species.len() + channel.species
    }

    pub fn process(&self, channel: Channel) -> Process {
        let (origin, mut collision) = ([Origin::Central, Origin::Fragmentation][channel.source.min(1)], self.collision);
        let law = origin as usize * self.species.len() + channel.species;
        let (mut transport, mut shapes) = (self.transport[channel.source], self.shapes[law].clone());
        shapes.fold_into(&mut transport);
        if channel.source == 2 {
            collision.mass_numbers.reverse();
        }
        let start = self.starts[law].clone();
        Process {
            origin,
            mass: self.species[channel.species].mass,
            collision,
            saturation: self.saturation,
            thermal: self.thermal,
            transport,
            shapes,
            centre: self.source(channel).direction * self.centre,
            is_even: origin == Origin::Central && self.is_balanced() && start.as_ref().is_none_or(Formula::is_even),
            start,
        }
    }

    /// N_source · fraction_species
    pub fn hadrons(&self, channel: Channel) -> f64 {
        self.multiplicity[channel.source] * self.species[channel.species].fraction
    }

    /// Over every channel.
    pub fn total_hadrons(&self) -> f64 {
        self.channels().into_iter().map(|channel| self.hadrons(channel)).sum()
    }

    /// For example `qg_proton`.
    pub fn channel_name(&self, channel: Channel) -> String {
        format!("{}_{}", self.source(channel).name, self.species[channel.species].name)
    }

    /// Whether all sources are in the instant limit.
    pub fn is_instant(&self) -> bool {
        self.transport.iter().all(|transport| transport.is_instant())
    }
}
