"""What `posterior` gives."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import _core
from ._results import Spectra, Table


@dataclass(frozen=True)
class Marginal:
    """The posterior of one parameter. `low` and `high` are the ends of its central 68 %."""

    mean: float
    deviation: float
    median: float
    low: float
    high: float


class Posterior(Spectra):
    """The result of `posterior`. Its spectra are those of the best point, with the posterior's ``band``.

    For several configurations the spectra are in its `parts`.
    """

    parts: dict[str, Spectra]
    """By name. It is empty for a single configuration."""

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        self.parts = {name: Spectra(part) for name, part in outcome.parts()}

    @cached_property
    def report(self) -> dict[str, Any]:
        """The contents of ``posterior.json``."""
        return self._json("posterior.json")

    @cached_property
    def samples(self) -> Table:
        """A column for each parameter, the data's ``chi2``, and the ``weight``. The weights add up to 1."""
        return self.table("samples")

    @cached_property
    def parameters(self) -> dict[str, Marginal]:
        """By key."""
        names, entries = Marginal.__dataclass_fields__, self.report["parameters"]
        return {key: Marginal(**{name: entry[name] for name in names}) for key, entry in entries.items()}

    @property
    def converged(self) -> bool:
        """If it did not, none of its numbers should be quoted."""
        return bool(self.report["converged"])

    @property
    def effective_samples(self) -> float:
        """(Σ weight)² / Σ weight²"""
        return float(self.report["effective_samples"])

    @property
    def ln_evidence(self) -> float:
        """ln Z, where Z is the mean of exp(−χ²/2) over the prior."""
        return float(self.report["ln_evidence"])

    @property
    def ln_evidence_error(self) -> float:
        """One standard deviation."""
        return float(self.report["ln_evidence_error"])
