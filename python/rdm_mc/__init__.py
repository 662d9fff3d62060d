"""Monte Carlo for the cylindrically symmetric relativistic diffusion model of heavy-ion collisions.

Each command of ``rdm-mc`` is a function here, and gives the same numbers for the same seed::

    config = rdm_mc.Config("pbpb2760", {"equilibrium.temperature": 0.12})
    spectra = rdm_mc.simulate(config)
    spectra.chi2, spectra.dndeta["model"]
    spectra.write("out")

Bad input raises `Error`. What limits a result comes as a `RunWarning`.
"""

from ._chi2 import Chi2
from ._commands import (
    events,
    fit,
    import_table,
    list_tables,
    merge,
    plot,
    posterior,
    predict,
    simulate,
    solve,
    trajectories,
    validate,
)
from ._config import Config
from ._core import VERSION, Error
from ._figure import Figure
from ._fits import Fit, JointFit, Parameter
from ._options import Options, RunWarning
from ._posterior import Marginal, Posterior
from ._results import Particles, Result, Spectra, Validation

__version__ = VERSION

__all__ = [
    "Chi2",
    "Config",
    "Error",
    "Figure",
    "Fit",
    "JointFit",
    "Marginal",
    "Options",
    "Parameter",
    "Particles",
    "Posterior",
    "Result",
    "RunWarning",
    "Spectra",
    "Validation",
    "events",
    "fit",
    "import_table",
    "list_tables",
    "merge",
    "plot",
    "posterior",
    "predict",
    "simulate",
    "solve",
    "trajectories",
    "validate",
]
