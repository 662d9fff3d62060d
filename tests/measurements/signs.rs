//! Tables of one charge, of antiparticles, and of net numbers.

use rdm_mc::internal::measurements::{self, Reading};

use crate::choices;
use crate::labels::{check, read};

/// The first bin's species and sign, and `×` if a notice asks for a factor.
fn outcome(Reading { data, notices }: &Reading, row: usize) -> String {
    let bin = &data.points[row].bin;
    let asks = if notices.iter().any(|notice| notice.contains("need --scale")) { " ×" } else { "" };
    format!("{} {}{asks}", bin.species.as_deref().unwrap_or("all"), bin.sign.name())
}

#[test]
fn a_table_is_read_with_its_sign() {
    let cases = r"
        RE :: PB PB --> PI+ X => pion particle
        RE :: PB PB --> K- X => kaon antiparticle
        RE :: PB PB --> PBAR X => proton antiparticle
        particle :: $\pi^+ + \pi^-$ => pion sum
        particle :: $(\pi^+ + \pi^-)/2$ => pion sum ×
        particle :: $h^-$ => all antiparticle
        particle :: $p - \bar{p}$ => proton net
        particle :: proton ;; charge :: negative => proton antiparticle
        RE :: PB PB --> P X ;; particle :: $\bar{p}$ => proton sum ×
        RE :: PB PB --> LAMBDA X => lambda particle
        RE :: PB PB --> LAMBDABAR X => lambda antiparticle
        particle :: $\Lambda + \bar{\Lambda}$ => lambda sum
        particle :: $(\Lambda + \bar{\Lambda})/2$ => lambda sum ×
        RE :: PB PB --> XI- X => xi particle
        RE :: PB PB --> XIBAR+ X => xi antiparticle
        particle :: $\Xi^- + \bar{\Xi}^+$ => xi sum
        particle :: $\overline{\Xi}^{+}$ => xi antiparticle
        particle :: $\Xi$ ;; charge :: negative => xi particle
        particle :: $\Xi^0$ => xi0 particle
        RE :: PB PB --> OMEGA- X => omega particle
        RE :: PB PB --> (OMEGA- + OMEGABAR+) X => omega sum
        RE :: PB PB --> OMEGA(783) X => omega_meson sum
        RE :: PB PB --> PI0 X => pi0 sum
        particle :: $K^0_S$ => k0s sum
    ";
    check(cases, |statements| outcome(&read(statements, "y 0.5").unwrap(), 0));
}

#[test]
fn a_scaled_table_of_one_charge_is_the_sum_and_an_own_name_is_kept() {
    let of = |statements, options: &str| outcome(&read(statements, &format!("y 0.5; {options}")).unwrap(), 0);
    assert_eq!(of("RE :: PB PB --> PI+ X", "scale 2"), "pion sum");
    assert_eq!(of("RE :: PB PB --> PI+ X", "scale 3"), "pion sum ×");
    assert_eq!(of("particle :: p - pbar", "scale 3"), "proton net");
    assert_eq!(of("particle :: p - pbar", "species stopped"), "stopped sum");
}

#[test]
fn a_column_of_particles_gives_each_row_its_sign() {
    let table = "particle,y_low,y_high,value,total\npi+,0,1,5,1\npbar,0,1,4,1\n";
    let [plain, scaled] = ["", "scale 2"].map(|options| measurements::parse(table, "a", &choices(options)).unwrap());
    assert_eq!([outcome(&plain, 0), outcome(&plain, 1)], ["pion particle", "proton antiparticle"]);
    assert!(outcome(&scaled, 1).starts_with("proton sum"));
}
