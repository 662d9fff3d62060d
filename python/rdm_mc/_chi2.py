"""χ² as a function, for minimisers and samplers."""

import functools
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._config import Config, Several, Source, parts, shared
from ._options import RunWarning, Settings


class Chi2:
    """χ² of a configuration's data as a smooth function of its free parameters, from its ``fit.engine``.

    iminuit and scipy minimise it as it is, and ``-0.5 * cost(values)`` is emcee's log-probability::

        cost = Chi2(config)
        scipy.optimize.least_squares(cost.residuals, cost.start, bounds=np.transpose(cost.bounds), x_scale="jac")

    Random numbers, steps, meshes and correlated systematic errors are those of the start, and stay fixed. Between calls
    it keeps whatever the changed parameters do not touch. Several threads may call it at once. In a pool of threads or
    processes, give ``threads=1``.

    Several configurations and the keys that they `share` make the χ² of a joint fit.
    """

    errordef = 1.0
    """Tells iminuit that χ² rises by 1 at one standard deviation."""

    def __init__(
        self,
        config: Source | Several = "pbpb2760",
        *more: Source,
        share: str | Iterable[str] = (),
        threads: int | None = None,
    ) -> None:
        self._parts, self._shared = [(name, one._inner) for name, one in parts(config, more)], shared(share)
        self._settings = Settings(threads=threads)
        self._function = _core.Chi2(self._parts, self._shared, self._settings)
        self._callers: list[int] = []
        """For each call that is under way, the process in which it began."""

    @contextmanager
    def _turn(self) -> Iterator[_core.Chi2]:
        """A fork copies a call of another thread half done, and no thread would finish it. Then the child starts anew."""
        process = os.getpid()
        if any(caller != process for caller in self._callers.copy()):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", RunWarning)
                self._function = _core.Chi2(self._parts, self._shared, self._settings)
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
        """The terms whose squares sum to χ²: (measured − model) / error, decorrelated, and the other pulls."""
        with self._turn() as function:
            return np.array(function.residuals(self._numbers(values), self._settings))

    def model(self, values: ArrayLike) -> NDArray[np.float64]:
        """The model on the points that χ² uses, in the order of the parts, their data sets and their rows."""
        with self._turn() as function:
            return np.array(function.model(self._numbers(values), self._settings))

    def gradient(self, values: ArrayLike) -> NDArray[np.float64]:
        """∂χ²/∂value for each of the values, by central differences."""
        with self._turn() as function:
            return np.array(function.gradient(self._numbers(values), self._settings))

    def configs_at(self, values: ArrayLike) -> dict[str, Config]:
        """The configuration of each part with these values, by its name."""
        return {name: Config._of(inner) for name, inner in self._function.configs(self._numbers(values))}

    def config_at(self, values: ArrayLike) -> Config:
        """The configuration with these values, for `simulate` or `solve`."""
        if len(self._parts) > 1:
            raise _core.Error("a joint fit has several configurations; `configs_at` gives them all")
        return next(iter(self.configs_at(values).values()))

    def __reduce__(self) -> tuple[Any, ...]:
        texts = tuple((name, inner.to_toml()) for name, inner in self._parts)
        return restore, (texts, tuple(self._shared), self._settings.threads)


@functools.lru_cache(maxsize=8)
def restore(texts: tuple[tuple[str, str], ...], share: tuple[str, ...], threads: int | None) -> Chi2:
    """A pool sends its function anew with every task. This keeps the tables."""
    configs = [Config._of(_core.Config.from_toml(text)) for _, text in texts]
    for config, (name, _) in zip(configs, texts):
        config._name = name
    with warnings.catch_warnings():
        # They were given when it was first made.
        warnings.simplefilter("ignore", RunWarning)
        return Chi2(tuple(configs), share=share, threads=threads)
