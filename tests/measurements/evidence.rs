//! Which part of a table is believed, and what is said where its parts disagree.

use std::io::Write;

use rdm_mc::internal::measurements::Reading;

use crate::import;
use crate::labels::{check, read, table};

/// Marks an outcome with `!` if a notice tells of conflicting parts, and with `?` if one tells of a guess.
fn marked(outcome: &str, notices: &[String]) -> String {
    let says = |words: &[&str]| notices.iter().any(|notice| words.iter().any(|word| notice.contains(word)));
    let conflict = if says(&["of these it is read as"]) { " !" } else { "" };
    let guess = if says(&["is taken from", "not understood"]) { " ?" } else { "" };
    format!("{outcome}{conflict}{guess}").trim().to_owned()
}

#[test]
fn an_energy_stays_with_its_nuclei() {
    let cases = r"
        System :: Pb+Pb ;; description :: In Pb+Pb at $\sqrt{s_{NN}}$ = 5020 GeV and in Xe+Xe at $\sqrt{s_{NN}}$ = 5440 GeV. ;; reactions :: XE XE --> X ;; cmenergies :: 5440 => 208Pb + 208Pb at 5020 GeV !
        System :: Xe+Xe ;; description :: In Pb+Pb at 5020 GeV and in Xe+Xe at 5440 GeV. ;; reactions :: XE XE --> X ;; cmenergies :: 5440 => 129Xe + 129Xe at 5440 GeV
        System :: pp ;; description :: In 5.02 TeV pp and Pb-Pb, and in 5.44 TeV Xe-Xe. ;; cmenergies :: 5440 => p + p at 5020 GeV
        System :: Pb+Pb ;; reactions :: XE XE --> X ;; cmenergies :: 5440 => 208Pb + 208Pb ! ?
        System :: Pb+Pb ;; description :: Pb-Pb and Xe-Xe at 5.02 and 5.44 TeV ;; cmenergies :: 5440 => 208Pb + 208Pb !
        System :: Pb+Pb ;; description :: Pb-Pb beside Xe-Xe. Both are central. ;; reactions :: PB PB --> X ;; cmenergies :: 5020 => 208Pb + 208Pb at 5020 GeV
        SQRT(S) :: 5020 ;; description :: Pb-Pb at 5.02 TeV and Xe-Xe at 5.44 TeV ;; reactions :: XE XE --> X ;; cmenergies :: 5440 => 208Pb + 208Pb at 5020 GeV !
        description :: Pb-Pb at 5.02 TeV and Xe-Xe at 5.44 TeV ;; reactions :: XE XE --> X ;; cmenergies :: 5440 => 129Xe + 129Xe at 5440 GeV !
        description :: Pb-Pb at 5.02 TeV and Xe-Xe at 5.44 TeV => !
        description :: Au+Au at $\sqrt{s_{NN}}$ = 62.4, 130, and 200 GeV => 197Au + 197Au !
        description :: Au+Au at $\sqrt{s_{NN}}$ = 62.4 and 200 GeV ;; cmenergies :: 200 => 197Au + 197Au at 200 GeV !
        description :: Au+Au at $\sqrt{s_{NN}}$ = 62.4 and 200 GeV ;; SQRT(S) :: 62.4 => 197Au + 197Au at 62.4 GeV
        SQRT(S) :: 62.4 ;; cmenergies :: 200 => 62.4 GeV !
        SQRT(S) :: 5023 ;; RE :: P PB --> X ;; description :: Pb-p at 5.02 TeV, from 2 to 20 GeV => p + 208Pb at 5023 GeV
        RE :: AU AU --> X ;; description :: Spectra at 200 GeV. They are compared with p+p at 62.4 GeV. => 197Au + 197Au at 200 GeV
        System :: p + 121Sb => p + 121Sb
    ";
    check(cases, |statements| {
        let Reading { data, notices } = read(statements, "y 0.5").unwrap();
        marked(&data.collision.to_string(), &notices)
    });
}

#[test]
fn the_column_outranks_the_reaction_and_that_the_description() {
    let cases = r#"
        description :: <p>Spectra in the 5% most central events.</p> ;; reactions :: PB PB --> CHARGED X => all
        description :: <P class="a">Spectra.<br/> See <a href="https://a.org/k">the paper</a>.</P> => all
        description :: <p>Spectra of &pi;<sup>0</sup>.</p><p>Protons are not shown.</p> => pi0 ?
        Particle :: <i>K</i><sup>&#177;</sup> => kaon
        Particle :: $\bar{D}^0$ => charm
        Particle :: $\overline{\mathrm{D}}^{*0}$ => charm
        Particle :: $\bar{d}$ => deuteron
        Particle :: $\Lambda(1405)$ => unknown ?
        Particle :: $K^0_L$ ;; description :: Spectra of kaons. => unknown ! ?
        Particle :: $K_1$ ;; description :: Spectra of kaons. => kaon ?
        description :: Spectra up to $p_{0}$. => all
        description :: Spectra of $\pi^0$ and $\eta$. ;; reactions :: PB PB --> $\eta$ X => eta ! ?
        description :: Spectra of $\pi^0$ and $\eta$. => all !
        description :: $\eta$ spectra in central Pb+Pb events. => eta ?
        description :: Production of $\eta$ at $|\eta|<0.35$. => eta ?
        Particle :: $\eta$ => eta
        description :: Spectra in several $\eta$ ranges. => all
        description :: Spectra of pions for large $\eta$. => pion ?
        description :: $\eta$ spectra. ;; axis :: ETARAP ;; heading :: DN/DETARAP => all
        description :: Spectra of pions. ;; reactions :: PB PB --> K+- X => kaon ! ?
        description :: Spectra without electrons. ;; reactions :: PB PB --> CHARGED X => all !
        description :: Spectra of $\pi^0$. ;; reactions :: PB PB --> CHARGED X => pi0 ?
        description :: Spectra of charged pions. ;; reactions :: PB PB --> CHARGED X => pion ?
        description :: Spectra of pions. ;; RE :: PB PB --> CHARGED X => all !
        description :: Identified charged hadrons. ;; reactions :: PB PB --> PI+ X, PB PB --> K+ X ;; Particle :: K+ => kaon
        RE :: PB PB --> PI+ X ;; Particle :: K+ => kaon !
    "#;
    check(cases, |statements| {
        let window = if statements.contains("axis") { "" } else { "y 0.5" };
        let Reading { data, notices } = read(statements, window).unwrap();
        marked(data.points[0].bin.species.as_deref().unwrap_or("all"), &notices)
    });
    let chosen = read("description :: Spectra of pions and kaons.", "y 0.5; species kaon; scale 2").unwrap();
    assert_eq!(chosen.notices, [""; 0]);
}

#[test]
fn a_divisor_is_never_dropped() {
    let cases = r"
        Invariant yield / $N_{Collisions}$ => per binary collision
        Invariant yield / $N_{nucleon}$ => not understood
        Invariant yield / $\langle S_\perp \rangle$ => not understood
        Invariant yield / p+p => not understood
        Invariant yield per nucleon => not understood
        Invariant yield normalized to the fit => not understood
        $\frac{1}{N_{\pi}} d^2N/dp_Tdy$ => not understood
        $\frac{1}{2\pi p_T \epsilon} d^2N/dp_Tdy$ => not understood
        $N_{quark}^{-1} d^2N/dp_Tdy$ => not understood
        $d^2N/dp_Tdy/100$ => not understood
        (1/(4*PI*PT))*D2N/DPT/DYRAP => not clear
        0-5% ;; description :: Invariant yields / $N_{quark}$. => not clear
        $d^2N/dp_Tdy$ ;; description :: Spectra, normalised by the number of participants. => doubted
        $d^2N/dp_Tdy$ ;; description :: Spectra per event above 1 GeV/c, against $N_{part}$. => read
        $\frac{1}{N}\frac{d^2N}{dp_Tdy}$ per event [1/(GeV/c)] => read
        $1/N_{\rm V0M}\,d^2N/dp_Tdy$ per unit rapidity, w/o corrected data => read
        Yields ;; description :: Invariant yields of an event class, all centralities, as in Tab. 2 => read
    ";
    check(cases, |heading| match read(&format!("heading :: {heading}"), "y 0.5") {
        Ok(reading) if reading.notices.concat().contains("--scale") => "doubted".to_owned(),
        Ok(_) => "read".to_owned(),
        Err(error) => {
            let mut causes = ["per binary collision", "not understood", "not clear"].into_iter();
            causes.find(|cause| error.to_string().contains(cause)).map_or(error.to_string(), str::to_owned)
        }
    });
    assert_eq!(read("heading :: $d^2N/dp_Tdy/100$", "y 0.5; scale 100").unwrap().data.measured()[0].1.value, 1000.0);
}

#[test]
fn a_window_is_found_in_any_sentence_but_not_chosen_among_several() {
    let cases = r"
        description :: Spectra. The rapidity range was $-0.5 < y < 0.0$ with the lead beam backward. => -0.5 0 ?
        description :: Spectra in the rapidity range from 2 to 3. => 2 3 ?
        description :: Spectra at $|y|<0.5$, from tracks in $|\eta|<0.8$. => -0.5 0.5 ?
        description :: Spectra at $|y|<0.5$. Others are at $|y|<0.1$. => -0.5 0.5 ?
        description :: Spectra at $|y|<0.5$. ;; YRAP :: -0.1 TO 0.1 => -0.1 0.1 !
        description :: Spectra at $|y|<0.5$ and $2<y<3$. ;; YRAP :: 2 TO 3 => 2 3
        description :: Spectra at $|y|<0.5$ and $2<y<3$. => refused
    ";
    check(cases, |statements| {
        let Ok(Reading { data, notices }) = read(statements, "") else { return "refused".to_owned() };
        let window = data.points[0].bin.rapidity;
        marked(&format!("{} {}", window.low, window.high), &notices)
    });
}

fn imported(text: &str, options: &str) -> (String, String) {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(text.as_bytes()).unwrap();
    import(file.path(), options)
}

#[test]
fn a_table_keeps_its_frame() {
    let cases = r"
        axis :: ETARAP(RF=CM) ;; heading :: DN/DETARAP => cm
        axis :: $\eta_{\rm c.m.s.}$ ;; heading :: DN/DETARAP => cm
        axis :: $y^*$ ;; heading :: DN/DYRAP => cm
        axis :: $\eta$ ;; heading :: $dN/d\eta_{cms}$ => cm
        axis :: $\eta_{lab}$ ;; heading :: DN/DETARAP ;; description :: The centre-of-mass frame moves. => lab
        axis :: $\eta$ ;; heading :: DN/DETARAP ;; description :: Measured by CMS. => lab
        axis :: $\eta$ ;; heading :: DN/DETARAP ;; description :: In the centre-of-mass frame. => cm, doubted
        axis :: $\eta$ ;; heading :: DN/DETARAP ;; Frame :: CM => cm
        YRAP(RF=CM) :: -0.5 TO 0 => cm
        $y_{CMS}$ :: 0-0.5 ;; $|\eta_{lab}|$ :: < 0.8 => cm
        heading :: Invariant yield, $-0.5<y_{\rm CMS}<0$ => cm
        description :: Spectra in $-0.5<y_{\rm CMS}<0$. => cm
        YRAP :: -0.5 TO 0 => lab, doubted
        YRAP :: -0.5 TO 0 ## frame cm => cm
        YRAP(RF=CM) :: -0.5 TO 0 ## frame lab => lab
        YRAP(RF=CM) :: -0.5 TO 0 ## y 0.3 => lab, doubted
    ";
    check(cases, |case| {
        let (statements, options) = case.split_once(" ## ").unwrap_or((case, ""));
        let (csv, notices) = imported(&table(&format!("RE :: P PB --> CHARGED X ;; {statements}")), options);
        assert_eq!(imported(&csv, "").0, csv);
        let frame = if csv.ends_with(",cm\n") { "cm" } else { "lab" };
        format!("{frame}{}", if notices.contains("--frame") { ", doubted" } else { "" })
    });
}

#[test]
fn bins_are_preferred_to_the_means_beside_them() {
    let cases = [
        (["$p_T$ bins", "$p_T$"], "D2N/DPT/DYRAP", "1,3,"),
        (["PT", "mean $p_T$"], "D2N/DPT/DYRAP", "1,3,"),
        (["$m_T - m_K$", r"$\langle m_T - m_K \rangle$"], "E*D3N/DP3", "1.4097"),
        (["$m_T$", r"$\langle m_T \rangle$"], "E*D3N/DP3", "0.8696"),
        (["ETARAP", r"$<\eta>$"], "DN/DETARAP", "1,3,"),
    ];
    for ([bins, means], heading, start) in cases {
        let bins = format!("- {{header: {{name: '{bins}'}}, values: [{{low: 1, high: 3}}, {{low: 3, high: 4}}]}}\n");
        let means = format!("- {{header: {{name: '{means}'}}, values: [{{value: 1.8}}, {{value: 3.4}}]}}\n");
        for variables in [format!("{bins}{means}"), format!("{means}{bins}")] {
            let text = format!(
                "independent_variables:\n{variables}dependent_variables:\n- header: {{name: {heading}}}\n  \
                 qualifiers: [{{name: Particle, value: K+-}}]\n  values: [{{value: 9}}, {{value: 7}}]\n"
            );
            let (csv, notices) = imported(&text, "");
            let first = csv.lines().nth_back(1).unwrap().trim_start_matches(',');
            assert!(first.starts_with(start) && !notices.contains("is ignored"), "{csv}{notices}");
        }
    }
}
