//! The parameters, and the channels that they define.

use super::diffusivity::Shapes;
use super::kinematics::beam_rapidity;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Collision {
    pub sqrt_s_nn: f64,
    pub mass_number: f64,
}

impl Collision {
    pub fn beam_rapidity(self) -> f64 {
        beam_rapidity(self.sqrt_s_nn)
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

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Gg,
    Qg,
    /// `Qg` with y → −y.
    Gq,
}

impl Source {
    pub const ALL: [Self; 3] = [Self::Gg, Self::Qg, Self::Gq];

    pub fn name(self) -> &'static str {
        match self {
            Self::Gg => "gg",
            Self::Qg => "qg",
            Self::Gq => "gq",
        }
    }

    pub fn origin(self) -> Origin {
        if self == Self::Gg { Origin::Central } else { Origin::Fragmentation }
    }

    /// Takes the rapidity of the source's [`Process`] to that of the source.
    pub fn direction(self) -> f64 {
        if self == Self::Gq { -1.0 } else { 1.0 }
    }
}

/// One species from one source.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Channel {
    pub source: Source,
    /// An index into [`Model::species`].
    pub species: usize,
}

/// All that a channel's normalised density depends on. The channels qg and gq share theirs.
#[derive(Debug, Clone, PartialEq)]
pub struct Process {
    pub origin: Origin,
    pub mass: f64,
    pub collision: Collision,
    pub saturation: Saturation,
    pub thermal: Thermal,
    pub transport: Transport,
    pub shapes: Shapes,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Model {
    pub collision: Collision,
    pub saturation: Saturation,
    pub thermal: Thermal,
    /// By [`Origin`].
    pub transport: [Transport; 2],
    /// By process.
    pub shapes: Vec<Shapes>,
    /// N_gg and N_qg.
    pub multiplicity: [f64; 2],
    pub species: Vec<Species>,
}

impl Model {
    /// Every channel, in the order of the tables' columns.
    pub fn channels(&self) -> Vec<Channel> {
        let of = |source| (0..self.species.len()).map(move |species| Channel { source, species });
        Source::ALL.into_iter().flat_map(of).collect()
    }

    /// The distinct processes: those of gg, then those of qg.
    pub fn processes(&self) -> Vec<Process> {
        self.channels().into_iter().filter(|c| c.source != Source::Gq).map(|c| self.process(c)).collect()
    }

    /// Where [`Self::processes`] has the process of a channel.
    pub fn process_index(&self, channel: Channel) -> usize {
        channel.source.origin() as usize * self.species.len() + channel.species
    }

    pub fn process(&self, channel: Channel) -> Process {
        let origin = channel.source.origin();
        let (mut transport, mut shapes) =
            (self.transport[origin as usize], self.shapes[self.process_index(channel)].clone());
        shapes.fold_into(&mut transport);
        Process {
            origin,
            mass: self.species[channel.species].mass,
            collision: self.collision,
            saturation: self.saturation,
            thermal: self.thermal,
            transport,
            shapes,
        }
    }

    /// N_source · fraction_species
    pub fn hadrons(&self, channel: Channel) -> f64 {
        self.multiplicity[channel.source.origin() as usize] * self.species[channel.species].fraction
    }

    /// Over every channel.
    pub fn total_hadrons(&self) -> f64 {
        self.channels().into_iter().map(|channel| self.hadrons(channel)).sum()
    }

    /// For example `qg_proton`.
    pub fn channel_name(&self, channel: Channel) -> String {
        format!("{}_{}", channel.source.name(), self.species[channel.species].name)
    }

    /// Whether both sources are in the instant limit.
    pub fn is_instant(&self) -> bool {
        self.transport.iter().all(|transport| transport.is_instant())
    }
}
