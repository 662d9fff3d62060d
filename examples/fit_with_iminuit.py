"""Fits the 5.02 TeV data with iminuit, and checks that it lands where `rdm_mc.fit` does."""

import sys

import rdm_mc
from iminuit import Minuit


def main() -> None:
    config = rdm_mc.Config("pbpb5020", {"fit.engine": "grid"})
    # The data press T against its bound, where Minuit's errors do not hold. So it stays there.
    config.fix("equilibrium.temperature")

    cost = rdm_mc.Chi2(config)
    minuit = Minuit(cost, cost.start, name=cost.keys)
    minuit.precision = 1e-8  # Keeps Minuit's differences above the rounding of the model's tables.
    minuit.migrad()
    minuit.hesse()

    fit = rdm_mc.fit(config)
    print(f"χ² = {minuit.fval:.2f} from iminuit, and {fit.chi2:.2f} from rdm_mc.fit")
    for key, ours in fit.parameters.items():
        value, error = minuit.values[key], minuit.errors[key]
        print(f"{key:30}{value:12.5g} ± {error:<10.2g}{ours.value:12.5g} ± {ours.error:.2g}")
        if not minuit.valid or abs(value - ours.value) > 0.1 * error:
            sys.exit(f"the two fits disagree on {key}")


if __name__ == "__main__":
    main()
