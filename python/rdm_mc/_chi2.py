"""χ² as a function, for minimisers and samplers."""

import functools
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._config import Config, Source
from ._options import RunWarning, Settings


class Chi2:
    """χ² of a configuration's data as a smooth function of its free parameters, from its ``fit.engine``.

    iminuit and scipy minimise it as it is, and ``-0.5 * cost(values)`` is emcee's log-probability::

        cost = Chi2(config)
        scipy.optimize.least_squares(cost.residuals, cost.start, bounds=np.transpose(cost.bounds), x_scale="jac")

    Random numbers, steps, meshes and correlated systematic errors are those of the start, and stay fixed. Between calls
    it keeps whatever the changed parameters do not touch. In a pool of processes, give ``threads=1``.
    """

    errordef = 1.0
    """Tells iminuit that χ² rises by 1 at one standard deviation."""

    def __init__(self, config: Source = "pbpb2760", *, threads: int | None = None) -> None:
        self._config = Config(config)
        self._settings = Settings(threads=threads)
        self._function = _core.Chi2(self._config._inner, self._settings)
        self._callers: list[int] = []
        """For each call that is under way, the process in which it began."""

    @contextmanager
    def _turn(self) -> Iterator[_core.Chi2]:
        """A fork copies a call of another thread half done, and no thread would finish it. Then the child starts anew."""
        process = os.getpid()
        if any(caller != process for caller in self._callers.copy()):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RunWarning)
                self._function = _core.Chi2(self._config._inner, self._settings)
            self._callers = []
        callers = self._callers
        callers.append(process)
        try:
            yield self._function
        finally:
            callers.remove(process)

    @property
    def keys(self) -> list[str]:
        """The free parameters, in the order of the values."""
        return self._function.keys

    @property
    def start(self) -> NDArray[np.float64]:
        """Their values in the configuration, brought within their bounds."""
        return np.array(self._function.start)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        """One (low, high) pair for each key."""
        return self._function.bounds

    def _numbers(self, values: ArrayLike) -> list[float]:
        try:
            array = np.atleast_1d(np.asarray(values, dtype=float))
        except (TypeError, ValueError):
            array = None
        if array is None or array.ndim != 1:
            raise _core.Error(f"the values are not one row of numbers; give one value each for {', '.join(self.keys)}")
        return list(array.tolist())

    def __call__(self, values: ArrayLike) -> float:
        """χ². It is infinite outside the bounds, and where the values give no model."""
        residuals = self.residuals(values)
        return float(residuals @ residuals)

    def residuals(self, values: ArrayLike) -> NDArray[np.float64]:
        """The terms whose squares sum to χ²: (measured − model) / error, decorrelated, and each normalisation's pull."""
        with self._turn() as function:
            return np.array(function.residuals(self._numbers(values), self._settings))

    def config_at(self, values: ArrayLike) -> Config:
        """The configuration with these values, for `simulate` or `solve`."""
        with self._turn() as function:
            return Config._of(function.config(self._numbers(values)))

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (self._config.to_toml(), self._settings.threads)


@functools.lru_cache(maxsize=8)
def restore(text: str, threads: int | None) -> Chi2:
    """A pool sends its function anew with every task. This keeps the tables."""
    with warnings.catch_warnings():
        # They were given when it was first made.
        warnings.simplefilter("ignore", RunWarning)
        return Chi2(Config._of(_core.Config.from_toml(text)), threads=threads)
