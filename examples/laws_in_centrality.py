"""Fits five classes of Pb–Pb at 5.02 TeV with laws in N_part, and predicts a sixth that the fit has not seen."""

import sys

import rdm_mc

# N_part is from ALICE, Phys. Rev. Lett. 116 (2016) 222302.
CLASSES = {"00-05": 385, "10-20": 263, "20-30": 188, "50-60": 53.6, "70-80": 15.6}
UNSEEN, UNSEEN_PARTICIPANTS = "40-50", 86.3
START = {"n_gg": 20000, "gg_power": 1.2, "n_qg": 450, "qg_power": 1.0, "beta": 0.69, "beta_slope": 0.0}
LAWS = {
    "central.multiplicity": "n_gg * (participants / 385)^gg_power",
    "fragmentation.multiplicity": "n_qg * (participants / 385)^qg_power",
    "equilibrium.surface_velocity": "beta + beta_slope * ln(participants / 385)",
}


def data(name: str) -> list[str]:
    suffix = "" if name == "00-05" else f"_c{name}"
    return [f"alice_pbpb5020_dndeta{suffix}", f"alice_pbpb5020_pt{suffix}"]


def main() -> None:
    parameters = {f"parameters.{name}": value for name, value in START.items()}
    configs = {}
    for name, participants in CLASSES.items():
        settings = {"collision.participants": participants, "fit.engine": "grid", "fit.free": [], "data": data(name)}
        configs[f"c{name}"] = rdm_mc.Config("pbpb5020", {**settings, **parameters, **LAWS})
    fit = rdm_mc.fit(configs, share=[*parameters, "fragmentation.flow_rapidity"])
    print(fit)
    if not fit.converged:
        sys.exit("the fit did not converge")
    fit.figures["parameters"].save("laws_in_centrality.png")
    print(rdm_mc.predict(fit.parts["c00-05"], data=data(UNSEEN), participants=UNSEEN_PARTICIPANTS, centrality=(40, 50)))


if __name__ == "__main__":
    main()
