//! The spellings of quantities, axes, particles and collisions.

use std::f64::consts::TAU;

use rdm_mc::internal::measurements::{self, Reading};
use rdm_mc::{Axis, Interval, Result, Sign};

use crate::{assert_close, choices};

/// A table with one bin from 1 to 3 and the value 10. Each statement is `NAME :: VALUE`, with ` ;; ` between them.
///
/// `axis`, `heading`, `description` and the keywords have their own places, and any other is a qualifier.
pub fn table(statements: &str) -> String {
    let (mut axis, mut heading, mut description) = ("PT", "D2N/DPT/DYRAP", "");
    let (mut keywords, mut qualifiers) = (Vec::new(), Vec::new());
    for (name, value) in statements.split(" ;; ").filter_map(|statement| statement.split_once(" :: ")) {
        match name {
            "axis" => axis = value,
            "heading" => heading = value,
            "description" => description = value,
            "reactions" | "cmenergies" => keywords.push(format!("{{name: {name}, values: [{value}]}}")),
            _ => qualifiers.push(format!("{{name: {name:?}, value: {value:?}}}")),
        }
    }
    format!(
        "description: {description:?}\nkeywords: [{}]\nindependent_variables:\n\
         - {{header: {{name: {axis:?}}}, values: [{{low: 1, high: 3}}]}}\ndependent_variables:\n\
         - {{header: {{name: {heading:?}}}, qualifiers: [{}], values: [{{value: 10, errors: [{{symerror: 1}}]}}]}}\n",
        keywords.join(", "),
        qualifiers.join(", ")
    )
}

pub fn read(statements: &str, options: &str) -> Result<Reading> {
    measurements::parse(&table(statements), "a", &choices(options))
}

/// Checks every line `CASE => EXPECTED`, and tells of all that fail.
#[track_caller]
pub fn check(cases: &str, outcome: impl Fn(&str) -> String) {
    let cases = cases.lines().filter_map(|line| line.trim().rsplit_once(" => "));
    let outcomes = cases.map(|(case, expected)| (case, expected, outcome(case)));
    let failures: Vec<_> = outcomes.filter(|(_, expected, found)| found != expected).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

/// The first `--scale` that a text names, or a dash.
fn scale_in(text: &str) -> &str {
    text.split("--scale ").nth(1).and_then(|rest| rest.split([' ', '`', ',', ')']).next()).unwrap_or("-")
}

#[test]
fn spectra_are_known_in_their_usual_spellings() {
    let cases = r"
        (1/Nev)*D2(N)/DPT/DYRAP [$(GeV/c)^{-1}$] => pt
        $1/N_{\rm ev}\,{\rm d}^{2}N/({\rm d}{\it p}_{\rm T}{\rm d}y)$ (GeV/$c$)$^{-1}$ => pt
        $\frac{1}{N_{\rm INEL}}\frac{{\rm d}^2N}{{\rm d}{p_{\rm T}}{\rm d}{y}}$ => pt
        #frac{1}{N_{evt}} #frac{d^{2}N}{d#it{p}_{T}dy} => pt
        $p_T$ spectrum, $d^2N/dydp_T$, Pb--Pb 5.02 TeV 0--5\% => pt
        d²N/dp⊥dy, |y|<0.5 => pt
        (1/Nev)*(1/(2*PI*PT))*D2(N)/DPT/DYRAP [GEV**-2] => invariant
        1/(2*PI*PT)*D2N/DPT/DYRAP [(GEV/C)**(-1)] => invariant
        E*D3(N)/DP**3 [GEV**-2] => invariant
        $Ed^3N/dp^3$ ($c^3$/GeV$^2$) => invariant
        $E\,{\rm d}^3N/{\rm d}^3p$ => invariant
        spectra $d^2N/(2\pi p_T dp_T dy)[(GeV/c)^{-2}]$ => invariant
        $\frac{1}{N_{Event}2\pi p_{T}}\frac{dN^{2}}{dp_{T}dy}$ => invariant
        1/(2$\pi p_{T}$) d$^{2}$N/d$p_{T}$dy ($c^{2}$/GeV$^{2}$) => invariant
        $(2\pi p_T)^{-1} d^2N/dp_Tdy$ => invariant
        $d^2N/(dy\,dp_T\,2\pi\,p_T)$ => invariant
        $\frac{1}{2\pi}\frac{1}{p_T}\frac{d^2N}{dp_Tdy}$ vs $p_T$ => invariant
        $d^3N/(p_T dp_T dy d\phi)$ => invariant
        $(1/\pi) d^2N/dp_T^2dy$ => invariant
        d2N/2piptdptdy => invariant
        Inv. Yield (GeV/c)^-2 => invariant
        Invariant multiplicity, MB => invariant
        0-5% ;; description :: Invariant yields vs. $p_T$ in Au+Au collisions. => invariant
        0-5% ;; description :: $d^2N/dp_Tdy$ versus $p_T$. => pt
        0-5% ;; description :: Ratio of invariant yields. => refused
        $<p_T>$ ;; description :: Invariant yields. => refused
        $p_T$ (actual values) ;; description :: Invariant yields. => refused
        $\frac{1}{4\pi p_T}\frac{d^2N}{dp_Tdy}$ => refused
        $\frac{1}{2 p_T \pi}\frac{d^2N}{dp_Tdy}$ => refused
        pion $p_T$ spectrum $d^2N/dp_Tdy$ => pt
        $v_2$ => refused
        Yield => refused
    ";
    check(cases, |heading| {
        let Ok(reading) = read(&format!("heading :: {heading}"), "y 0.5") else { return "refused".to_owned() };
        let doubts = reading.notices.iter().filter(|notice| notice.contains("not understood"));
        let kind = match reading.data.points[0].measured.unwrap().value {
            10.0 => "pt",
            value if value == 20.0 * TAU => "invariant",
            _ => "scaled",
        };
        doubts.fold(kind.to_owned(), |text, doubt| text + doubt)
    });
}

#[test]
fn other_normalisations_are_refused_with_their_factor() {
    let cases = r"
        (1/PT)*D2N/DPT/DYRAP => 0.159155
        $1/m_T\,d^2N/dm_Tdy$ ;; axis :: $m_T-m_\pi$ => 0.159155
        $d^2N/dp_T^2dy$ => 0.31831
        $1/(2\pi) d^2N/dp_Tdy$ => 6.28319
        DN/DPT ;; ABS(YRAP) :: 1-2 => 0.5
        DN/DPT ;; YRAP :: -0.1 TO 0.1 => 5
        DN/DPT => 1/(the width of the window)
        1/NEVT 1/(2*PI*PT) 1/<TAA> D2(N)/DPT/DETA [MB/GeV2] => ⟨T_AA⟩
        $\frac{1}{\langle N_{coll}\rangle} d^2N/dp_Tdy$ => ⟨N_coll⟩
        $\frac{2}{\langle N_{\rm part}\rangle}\langle dN_{ch}/d\eta\rangle$ ;; axis :: ETARAP => ⟨N_part⟩/2
        DN/DYRAP/(NPART/2) ;; axis :: YRAP => ⟨N_part⟩/2
        dN/dη per participant ;; axis :: η => ⟨N_part⟩
        $d^2\sigma/dp_Tdy$ => 1/σ
        $1/\sigma_{inel}\,d^2\sigma/dp_Tdy$ => 1 if that is the cross section of all events of the class
        Invariant cross section => 1/σ
        Invariant yield [mb/GeV^2] => 1/σ
    ";
    check(cases, |heading| {
        let message = read(&format!("heading :: {heading}"), "").unwrap_err().to_string();
        let symbol = message.split_once("where X is ").map(|(_, rest)| rest.split([',']).next().unwrap());
        symbol.map_or(scale_in(&message), |symbol| symbol.split(" (").next().unwrap()).to_owned()
    });
    assert_eq!(read("heading :: DN/DPT ;; YRAP :: -0.5-0.5", "").unwrap().notices, [""; 0]);
}

#[test]
fn axes_are_known_or_refused() {
    let cases = r"
        $\eta_{\rm lab}$ => eta
        ETARAP(P=3) => eta
        Pseudorapidity $\eta$ => eta
        $y_{cms}$ => y
        Rapidity (y) => y
        y* => y
        ABS(ETA(RF=CMS)) => eta
        $y (y/y_{max})$ => refused
        $\eta - y_{beam}$ => refused
        $\eta^{\prime}$ => refused
        $y/y_{beam}$ => refused
        $\Delta\eta$ => refused
        CENTRALITY [pct] => refused
        $N_{part}$ => refused
    ";
    check(cases, |axis| match read(&format!("axis :: {axis} ;; heading :: DN/DETARAP"), "") {
        Ok(reading) => reading.data.points[0].bin.axis.name().to_owned(),
        Err(_) => "refused".to_owned(),
    });
    let cases = r"
        $p_{\rm T}$ bins [GeV/$c$] => 3.000
        Transverse momentum (MeV/c) => 0.003
        $p_T$/GeV => 3.000
        PT(P=3) [GEV] => 3.000
        $\langle p_T\rangle$ => 3.000
        MT-M [GEV] ;; PARTICLE :: K+ => 3.459
        $m_T$ ;; RE :: AU AU --> PBAR X => 2.849
        $m_{T}-m_{0}$ (MeV/$c^2$) ;; PARTICLE :: PI- => 0.029
        $m_T-m_0$ => refused
        $p_T^2$ => refused
        $x_T$ => refused
    ";
    check(cases, |axis| match read(&format!("axis :: {axis}"), "y 0.5") {
        Ok(reading) => format!("{:.3}", reading.data.points[0].bin.pt.unwrap().high),
        Err(_) => "refused".to_owned(),
    });
}

#[test]
fn a_yield_per_transverse_mass_keeps_its_particles() {
    let point = &read("axis :: MT-M ;; heading :: D2N/DMT/DYRAP", "y 0.5; species kaon").unwrap().data.points[0];
    assert_close(point.measured.unwrap().value * point.bin.pt.unwrap().width(), 20.0, 1e-12);
}

#[test]
fn particles_and_charges_are_known() {
    let cases = r"
        RE :: PB PB --> CHARGED X => all -
        RE :: PB PB --> PI+ + PI- X => pion -
        RE :: Pb Pb --> (K+ + K-) X => kaon -
        RE :: PB PB --> P PBAR X => proton -
        RE :: PB PB --> P X + PB PB --> PBAR X => proton -
        RE :: PB PB --> PI+ X ;; RE :: PB PB --> PI- X => pion -
        RE :: PB PB --> PI+- X => pion -
        RE :: P PB ---> K- X => kaon antiparticle
        RE :: P P --> P X => proton particle
        RE :: AU AU --> HADRON- X => all antiparticle
        RE :: AU AU --> CHARGED+ X => all particle
        RE :: AU AU --> (PI+ + PI-)/2 X => pion 2
        RE :: AU AU --> PI0 X => pi0 -
        RE :: PB PB --> K0S < PI+ PI- > X => k0s -
        RE :: PB PB --> (PHI --> K+ K-) X => phi -
        RE :: PB PB --> MU+- X => muon -
        RE :: AU AU --> P - PBAR => proton net
        RE :: PB PB --> Lambda + anti-Lambda X => lambda -
        RE :: AU AU --> CHARGED X ;; PARTICLE :: PBAR => proton antiparticle
        Particle :: $\mathrm{K}^{0}_{\rm S}$ => k0s -
        particle :: $p + \bar{p}$ => proton -
        Species :: π⁺ + π⁻ => pion -
        PARTICLE :: pions ;; Charge :: - => pion antiparticle
        $p_T$ :: d+Au 200 GeV $K^-$ $40-100\%$ => kaon antiparticle
        $p_T$ :: p+p 200 GeV $\overline{\mathrm{p}}$ => proton antiparticle
        $p_T$ :: Au+Au $\pi^\pm$ 0-5% => pion -
        $\pi^+$ :: 0-5% => pion particle
        heading :: $\frac{1}{2}(h^+ + h^-)$ invariant yield => all 2
        heading :: Invariant yield of $\frac{\pi^{+}+\pi^{-}}{2}$ => pion 2
        heading :: $d^2N_{p-\bar p}/dp_Tdy$ => proton net
        heading :: $d^2N_{ch}/dp_Tdy$ ;; description :: Yields of $(h^++h^-)/2$. => all 2
        description :: Distribution for $\pi^{+}$ in Au+Au. ;; reactions :: AU AU --> CHARGED X => pion particle
        description :: Spectra of antiprotons in p-Pb. Feed-down from $\Lambda$ is removed. => proton antiparticle
        description :: $p_{T}$-distributions of protons ($p+pbar$) in pp collisions => proton -
        description :: Charged-particle spectra in proton-lead collisions => all -
        description :: Spectra of charged kaons in classes of charged-particle multiplicity => kaon -
        description :: Spectra of neutral pions, $\pi^0\to\gamma\gamma$, in PbSc => pi0 -
        description :: Spectra of negatively charged hadrons => all antiparticle
        description :: Spectra, the average of $K^+$ and $K^-$ => kaon 2
        description :: Yields of pion+ and pion-. ;; RE :: PB PB --> PI- X => pion antiparticle
        description :: Yields of $\pi^+$, $K^+$ and $p$. ;; PARTICLE :: K+ + K- => kaon -
        description :: Charged particles as in Fig. 2k, at negative rapidity. => all -
        Charge :: negative => all antiparticle
        reactions :: AU AU --> K+ X => kaon particle
        RE :: AU AU --> ETA X => eta -
        description :: Invariant yield of $\eta$ in Au+Au => eta -
        description :: Yields as a function of $\eta$ => all -
        Particle :: (anti)protons => proton -
        Particle :: $\pi^+ - \pi^-$ => net-charge -
        SPECIES :: proton => proton -
        SPECIES :: my_particle => my_particle -
    ";
    check(cases, |statements| {
        let Reading { data, notices } = read(statements, "y 0.5").unwrap();
        let (bin, notices) = (&data.points[0].bin, notices.join(" "));
        let charges = if bin.sign == Sign::Sum { scale_in(&notices) } else { bin.sign.name() };
        format!("{} {charges}", bin.species.as_deref().unwrap_or("all"))
    });
}

#[test]
fn collisions_are_known() {
    let cases = r"
        RE :: PB PB --> CHARGED X ;; SQRT(S)/NUCLEON [GeV] :: 2760.0 => 208Pb + 208Pb at 2760 GeV
        RE :: DEUT AU --> CHARGED X ;; SQRT(S) [GEV] :: 200.0-200.0 => d + 197Au at 200 GeV
        RE :: XE136 XE136 --> CHARGED X ;; $\sqrt{s_{_{\mathrm{NN}}}}$ :: 5.44 TeV => 136Xe + 136Xe at 5440 GeV
        Reaction :: $^{3}$He+Au $\rightarrow$ X ;; Energy :: 200 => 3He + 197Au at 200 GeV
        RE :: PBAR P --> CHARGED X ;; SQRT(S) [TeV] :: 1.8 => pbar + p at 1800 GeV
        System :: p--Pb ;; sqrt(sNN) :: 5.02 => p + 208Pb at 5020 GeV
        Collision system :: Ag+Ag ;; √s_NN :: 2,55 GeV => 108Ag + 108Ag at 2.55 GeV
        $p_T$ :: CuCu 62.4 GeV 0-10% => 63Cu + 63Cu at 62.4 GeV
        heading :: Invariant yield, AuAu200GeV => 197Au + 197Au at 200 GeV
        reactions :: XE XE --> PI+ X, XE XE --> PI- X ;; cmenergies :: 5440.0 => 129Xe + 129Xe at 5440 GeV
        description :: In $\mathrm{Au}-\mathrm{Au}$ at $\sqrt{s_{\mathrm{NN}}}=200\,\mathrm{Ge\!V}$ => 197Au + 197Au at 200 GeV
        description :: U+U at $\sqrt{s_{NN}}$ = 193 GeV, $p_T<5$ GeV ;; cmenergies :: 200 => 238U + 238U at 193 GeV
        description :: Pb-Pb and pp at 2.76 and 5.02 TeV ;; SQRT(S) :: 5020 => 5020 GeV
        description :: O-O for 0.5 - 20 GeV/c ;; cmenergies :: 5020 and 2760 => 16O + 16O
        RE :: PB PB --> X ;; PLAB :: 158 GeV ;; PT :: > 3 GeV => 208Pb + 208Pb
    ";
    check(cases, |statements| {
        let data = read(statements, "y 0.5").unwrap().data;
        assert_eq!(measurements::parse(&measurements::to_csv(&data), "a", &choices("")).unwrap().data, data);
        data.collision.to_string()
    });
}

#[test]
fn the_projects_csv_may_state_its_collision() {
    let cases = r"
        collision: Au-Au 200 GeV => 197Au + 197Au at 200 GeV
        Collision = central Pb+Pb at 5.02 TeV => 208Pb + 208Pb at 5020 GeV
        collision: 207Pb-p => 207Pb + p
        PHOBOS, Au-Au 19.6 GeV, 0-3 % central => 197Au + 197Au at 19.6 GeV
        collision: Au-Au 200 => 197Au + 197Au, doubted
        collision: Qq-Qq 200 GeV => 200 GeV, doubted
        collision: big => , doubted
    ";
    check(cases, |comment| {
        let text = format!("# {comment}\neta_low,eta_high,value,total\n0,1,2,1\n");
        let Reading { data, notices } = measurements::parse(&text, "a", &choices("")).unwrap();
        format!("{}{}", data.collision, if notices.is_empty() { "" } else { ", doubted" })
    });
}

#[test]
fn a_window_may_stand_in_any_text() {
    let texts = [
        r"Rapidity range :: $|y| \leq 0.5$",
        r"YRAP(C=CM) :: -0.5 - 0.5",
        r"$p_T$ :: Au+Au, $-0.5<y_{cm}<0.5$, 0-5%",
        r"heading :: Invariant yield (|y|<0.5)",
        r"description :: Spectra at mid-rapidity ($\vert y\vert<0.5$).",
    ];
    for text in texts {
        let bin = &read(text, "").unwrap().data.points[0].bin;
        assert_eq!((bin.axis, bin.rapidity), (Axis::Y, Interval::new(-0.5, 0.5)), "{text}");
    }
}

#[test]
fn what_is_not_understood_draws_a_notice() {
    let cases = [
        (r"heading :: $B_{ll}\,d^2N/dp_Tdy$", "`b`, `ll` is not understood"),
        (r"heading :: $d^2N/dp_Tdy \times 10^3$", "`10`, `3` is not understood"),
        ("heading :: D2N/DPT/DYRAP [GEV**-2]", "the unit of an invariant yield"),
        ("SQRT(S) :: top", "`SQRT(S): top`"),
        ("RE :: E+ E- --> CHARGED X", "`RE: E+ E- --> CHARGED X`"),
        ("RE :: AU AU --> GLUEBALL X", "the particle in `RE: AU AU --> GLUEBALL X`"),
        ("YRAP :: forward", "`YRAP: forward`"),
        ("description :: Spectra of pions and kaons.", "names pions and kaons in the description"),
        (r"description :: Spectra of $\pi^+$ and $\pi^-$.", "if they are one charge"),
        ("description :: Spectra of K+ + K-. ;; RE :: P P --> K+ X", "if they are one charge"),
        ("description :: The spectra are scaled for clarity.", "says `scaled`"),
    ];
    for (statements, notice) in cases {
        for options in ["y 0.5", "y 0.5; as pt"] {
            let notices = read(statements, options).unwrap().notices.concat();
            assert!(notices.contains(notice), "{statements}: {notices}");
        }
    }
}
