"""Samples a posterior with emcee, and draws it as posterior.png.

Usage: python posterior_with_emcee.py [STEPS]

The parameters are the two yields and the flow rapidity of the fragmentation sources at 5.02 TeV. Their priors are flat
within the bounds, since `Chi2` is infinite outside.
"""

import sys
from multiprocessing import Pool

import corner
import emcee
import numpy as np
import rdm_mc
from numpy.typing import NDArray

WALKERS = 12


def log_probability(values: NDArray[np.float64], cost: rdm_mc.Chi2) -> float:
    return -0.5 * cost(values)


def main() -> None:
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    config = rdm_mc.Config("pbpb5020", {"fit.engine": "grid", "grid.resolution": 0.5})
    config["fit.free"] = ["central.multiplicity", "fragmentation.multiplicity"]
    config.free("fragmentation.flow_rapidity", 0, 3)
    fit = rdm_mc.fit(config)

    # The walkers start around the best fit. Each process of the pool takes one thread.
    cost = rdm_mc.Chi2(fit.config, threads=1)
    random = np.random.RandomState(1)
    walkers = random.multivariate_normal(cost.start, fit.covariance / 4, WALKERS)
    with Pool() as pool:
        sampler = emcee.EnsembleSampler(WALKERS, len(cost.keys), log_probability, args=[cost], pool=pool)
        sampler.run_mcmc(emcee.State(walkers, random_state=random.get_state()), steps)

    samples = sampler.get_chain(discard=steps // 5, flat=True)
    for key, mean, width in zip(cost.keys, samples.mean(axis=0), samples.std(axis=0)):
        best = fit.parameters[key]
        print(f"{key:30}{mean:12.5g} ± {width:<10.2g} the fit has {best.value:.5g} ± {best.error:.2g}")
    labels = ["$N_{gg}$", "$N_{qg}$", "$y_s$"]
    corner.corner(samples, labels=labels, truths=cost.start, quiet=True).savefig("posterior.png")


if __name__ == "__main__":
    main()
