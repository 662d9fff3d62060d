"""Fits dN/dη from 130 GeV to 5.02 TeV with multiplicities that are powers of √s, and predicts 5.36 TeV."""

import sys

import rdm_mc

# PHOBOS gives 90 % intervals, which are 1.645 standard deviations wide.
PHOBOS = {"error_scale": 1 / 1.645}
GOLD = {"collision.mass_number": 197, "collision.charge_number": 79}
SYSTEMS = {
    "auau130": (130, GOLD, "phobos_auau130_dndeta", PHOBOS),
    "auau200": (200, GOLD, "phobos_auau200_dndeta", PHOBOS),
    "pbpb2760": (2760, {}, "alice_pbpb2760_dndeta", {}),
    "pbpb5020": (5020, {}, "alice_pbpb5020_dndeta", {}),
}
START = {"n_gg": 15000, "gg_power": 0.5, "n_qg": 450, "qg_power": 0.0, "d_qg": 0.7}
LAWS = {
    "central.multiplicity": "n_gg * (sqrt_s / 2760)^gg_power",
    "fragmentation.multiplicity": "n_qg * (sqrt_s / 2760)^qg_power",
    # Both diffusivities grow with the beam's rapidity, which is 7.986 at 2.76 TeV.
    "central.longitudinal_diffusivity": "0.59 * y_beam / 7.986",
    "fragmentation.longitudinal_diffusivity": "d_qg * y_beam / 7.986",
}


def main() -> None:
    parameters = {f"parameters.{name}": value for name, value in START.items()}
    configs = {}
    for name, (energy, nuclei, data, errors) in SYSTEMS.items():
        settings = {"collision.sqrt_s_nn": energy, "fit.engine": "grid", "fit.free": [], "data": [{"builtin": data, **errors}]}
        configs[name] = rdm_mc.Config("pbpb2760", {**settings, **nuclei, **parameters, **LAWS})
    # A diffusivity cannot be negative, and a parameter of your own has no bounds unless you give them.
    fit = rdm_mc.fit(configs, share=[*parameters, "parameters.d_qg=0:", "fragmentation.flow_rapidity"])
    print(fit)
    if not fit.converged:
        sys.exit("the fit did not converge")
    fit.figures["parameters"].save("law_in_energy.png")
    print(rdm_mc.predict(fit.parts["pbpb5020"], 5360))


if __name__ == "__main__":
    main()
