"""What `fit` gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._config import Config
from ._results import Result, Spectra


@dataclass(frozen=True)
class Parameter:
    """A free parameter after a fit."""

    value: float
    error: float | None
    """One standard deviation. There is none if the data press it against a bound, or do not constrain it."""
    at_bound: bool
    constrained: bool
    parabolic: bool
    """Whether it has an error, and χ² is near enough to a parabola for that to hold."""
    monte_carlo_error: float | None
    """How far the value moves with the seed."""


class Findings(Result):
    """What every fit has."""

    @cached_property
    def report(self) -> dict[str, Any]:
        """The contents of ``fit.json``."""
        return self._json("fit.json")

    @property
    def ndf(self) -> int:
        """The points less the free parameters."""
        return int(self.report["ndf"])

    @property
    def converged(self) -> bool:
        """If it did not, the parameters are the best that it found."""
        return bool(self.report["converged"])

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        """By key, in the order of the covariance."""
        names, entries = Parameter.__dataclass_fields__, self.report["parameters"]
        return {key: Parameter(**{name: entry[name] for name in names}) for key, entry in entries.items()}

    @property
    def derived(self) -> dict[str, dict[str, float | None]]:
        """For each number that the configuration gives as a formula: its ``value`` and ``error``."""
        return dict(self.report["derived"])

    @property
    def covariance(self) -> NDArray[np.float64]:
        """Parameters that a bound holds have zeros."""
        return np.array(self.report["covariance"], dtype=float)

    @property
    def profiles(self) -> dict[str, dict[str, Any]]:
        """For each profiled key: the 68 % ``regions``, ``lower_limit``, ``upper_limit``, ``values``, ``delta_chi2``."""
        return dict(self.report["profiles"])

    @property
    def minima(self) -> list[dict[str, Any]]:
        """The distinct minima, the best first: ``chi2``, ``values``, and how many ``starts`` led there."""
        return list(self.report["minima"])


class Fit(Findings, Spectra):
    """The result of `fit`: the parameters, and the spectra at their best values."""


class JointFit(Findings):
    """The result of `fit` for several configurations. A shared parameter is ``KEY``, and another ``NAME/KEY``."""

    parts: dict[str, Fit]
    """By name. Each is an ordinary fit, for `predict` or `simulate`."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        self.parts = {name: Fit(part) for name, part in outcome.parts()}

    @property
    def chi2(self) -> float:
        """χ², summed over the parts."""
        return float(self.report["chi2"])

    @property
    def config(self) -> Config:
        """There is none: each of the `parts` has its own."""
        raise _core.Error(f"a joint fit has several configurations; take one from its parts: {', '.join(self.parts)}")
