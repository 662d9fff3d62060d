"""The configuration."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Protocol, TypeAlias, runtime_checkable

from . import _core, _values
from ._options import PathName


@runtime_checkable
class Configured(Protocol):
    """A result."""

    @property
    def config(self) -> Config: ...


def bounded(key: str, low: float | None, high: float | None) -> str:
    if low is None and high is None:
        return key
    return f"{key}={-math.inf if low is None else float(low)!r}:{math.inf if high is None else float(high)!r}"


class Config:
    """Everything that defines a run: the model's parameters, the bins, the data and the run's settings.

    `source` is a preset, a TOML file, a result folder, a result or another `Config`, and `settings` amend it. Keys
    have the dotted names of ``--set``, and are checked when they are assigned::

        config = Config("pbpb5020", {"equilibrium.temperature": 0.12})
        config["run.particles"] = 1e6
    """

    _inner: _core.Config
    _name = "config"
    """What a joint fit calls it."""

    def __init__(self, source: Source = "pbpb2760", settings: Mapping[str, Any] | None = None) -> None:
        if isinstance(source, str | os.PathLike):
            self._inner, self._name = _core.Config.find(source), _core.part_name(source)
        elif isinstance(source, Config):
            self._inner, self._name = source._inner, source._name
        elif isinstance(source, Configured) and isinstance(source.config, Config):
            self._inner = source.config._inner
        else:
            raise _core.Error(
                f"a {type(source).__name__} is not a configuration; "
                'give a preset, a path, a result, or Config("pbpb2760", {KEY: VALUE})'
            )
        if settings:
            self.update(settings)

    @classmethod
    def _of(cls, inner: _core.Config) -> Config:
        config = cls.__new__(cls)
        config._inner = inner
        return config

    def __getitem__(self, key: str) -> Any:
        """A copy of the key's value: changing a list that it returns does not change the configuration."""
        return self._inner.get(key)

    def __setitem__(self, key: str, value: Any) -> None:
        is_data = key == "data" and not (isinstance(value, str) and value.lstrip().startswith("["))
        self._inner = self._inner.set(key, _values.data_list(value) if is_data else _values.setting(value))

    def __contains__(self, key: str) -> bool:
        try:
            self[key]
        except _core.Error:
            return False
        return True

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def keys(self) -> list[str]:
        """The keys that hold the whole configuration, so that ``dict(config)`` shows it."""
        return self._inner.keys()

    def update(self, settings: Mapping[str, Any]) -> None:
        """Assigns several keys: all of them, or none if one is refused."""
        amended = self.copy()
        for key, value in settings.items():
            amended[key] = value
        self._inner = amended._inner

    def copy(self) -> Config:
        """An independent copy."""
        return Config(self)

    def free(self, key: str, low: float | None = None, high: float | None = None) -> None:
        """Frees a parameter for `fit` and `Chi2`. Without bounds it keeps those that it has."""
        self._inner = self._inner.free(bounded(key, low, high))

    def fix(self, key: str) -> None:
        """Holds a parameter at its value."""
        self._inner = self._inner.fix(key)

    def tie(self, key: str, leader: str) -> None:
        """Gives a parameter the value of another throughout a fit."""
        self._inner = self._inner.tie(f"{key}={leader}")

    def profile(self, key: str, low: float | None = None, high: float | None = None) -> None:
        """Frees a parameter, and has `fit` scan its profile likelihood."""
        self._inner = self._inner.profile(bounded(key, low, high))

    def prior(self, key: str, mean: float, sigma: float) -> None:
        """Frees a parameter, and gives it a Gaussian prior for `fit`, `Chi2` and `posterior`."""
        self._inner = self._inner.prior(bounded(key, mean, sigma))

    def add_data(self, source: Any, **choices: Any) -> None:
        """Adds a data set. Assign ``config["data"] = []`` first to drop the preset's.

        `source` is a file, the name of a built-in data set, or a table: a dict of arrays, a data frame, an Arrow table
        or a structured array with the columns of the project's CSV. `choices` are the keys of ``[[data]]``, such as
        ``name``, ``label``, ``table``, ``as_``, ``eta``, ``y``, ``frame``, ``scale``, ``species``,
        ``pt_range``, ``rapidity_range``, ``error_scale``,
        ``correlation_length`` and ``covariance``, which is a file, or a matrix as an array, a list or a table.
        """
        entry = _values.data_entry(source)
        if choices and not isinstance(entry, Mapping):
            is_word = isinstance(entry, str) and entry.isidentifier() and not os.path.exists(entry)
            entry = {"builtin" if is_word else "file": entry}
        entry = {**entry, **_values.choices(choices)} if choices else entry
        self._inner = self._inner.add_data(_values.data_list([entry]))

    def to_toml(self) -> str:
        """The text of a ``config.toml`` that repeats the run from any folder."""
        return self._inner.to_toml()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Config) and self.to_toml() == other.to_toml()

    def __getstate__(self) -> tuple[str, str]:
        return self.to_toml(), self._name

    def __setstate__(self, state: tuple[str, str]) -> None:
        self._inner, self._name = _core.Config.from_toml(state[0]), state[1]

    def __repr__(self) -> str:
        data = ", ".join(entry["name"] for entry in self["data"]) or "no data"
        return f"<Config: A = {self['collision.mass_number']} at {self['collision.sqrt_s_nn']:g} GeV; {data}>"


Source: TypeAlias = Config | Configured | PathName
Several: TypeAlias = list[Source] | tuple[Source, ...] | Mapping[str, Source]


def parts(first: Source | Several, more: tuple[Source, ...]) -> list[tuple[str, Config]]:
    """The configurations of a joint fit, each with its name."""
    if isinstance(first, Mapping):
        named = [(str(name), Config(source)) for name, source in first.items()]
    else:
        named = [(one._name, one) for one in map(Config, first if isinstance(first, list | tuple) else [first])]
    return named + [(one._name, one) for one in map(Config, more)]


def shared(keys: str | Iterable[str]) -> list[str]:
    return [keys] if isinstance(keys, str) else list(keys)
