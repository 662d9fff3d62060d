"""What the commands give."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from numpy.typing import NDArray

from . import _core
from ._config import Config
from ._figure import Figure
from ._options import PathName, Settings

Table: TypeAlias = dict[str, NDArray[Any]]


class Result:
    """The files of a command's folder. It prints as the command's report, and a notebook shows its main figure.

    A table maps the column names of a CSV file to numpy arrays, which ``pandas.DataFrame(table)`` takes.
    """

    def __init__(self, outcome: _core.Outcome) -> None:
        self._outcome = outcome

    def _json(self, name: str) -> dict[str, Any]:
        return dict(json.loads(self._outcome.file(name)))

    @cached_property
    def config(self) -> Config:
        """The configuration that repeats the run. After a fit it has the best values and their covariance."""
        return Config._of(self._outcome.config())

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return self._json("summary.json")

    @property
    def warnings(self) -> list[str]:
        """Every warning of the run."""
        return self._outcome.warnings()

    @property
    def folder(self) -> Path | None:
        """The folder that the command wrote, if it was given ``out``."""
        return self._outcome.folder()

    @property
    def files(self) -> list[str]:
        """The names of the folder's files."""
        return self._outcome.files()

    def table(self, name: str) -> Table:
        """Any CSV file of the result, such as ``"drift"`` or ``"moments.csv"``."""
        return self._outcome.table(name.removesuffix(".csv") + ".csv")

    @cached_property
    def figures(self) -> dict[str, Figure]:
        """Every figure by its name, the main one first."""
        formats: dict[str, dict[str, bytes]] = {}
        for file, contents in self._outcome.figures(Settings()):
            name, extension = file.replace("figures/", "").rsplit(".", 1)
            formats.setdefault(name, {})[extension] = contents
        return {name: Figure(name, files) for name, files in formats.items()}

    def write(self, folder: PathName, *, force: bool = False, figures: bool = True) -> None:
        """Writes the folder that the command writes. One that holds results is refused without `force`."""
        self._outcome.write(folder, Settings(force=force, figures=figures))

    def _main_figure(self) -> Figure | None:
        try:
            return next(iter(self.figures.values()))
        except _core.Error:
            # Events, and a shard without tables, have nothing to draw.
            return None

    def _repr_png_(self) -> bytes | None:
        figure = self._main_figure()
        return figure._repr_png_() if figure else None

    def _repr_svg_(self) -> str | None:
        figure = self._main_figure()
        return figure._repr_svg_() if figure else None

    def __repr__(self) -> str:
        return str(self._outcome) or f"Results are in {self.folder}"


class Spectra(Result):
    """The result of `simulate`, `solve` and `predict`, and of `merge` for spectra."""

    @property
    def chi2(self) -> float:
        """χ², summed over the data sets."""
        return float(self.summary["chi2"])

    @property
    def points(self) -> int:
        """The number of points in χ²."""
        return int(self.summary["points"])

    @cached_property
    def dndeta(self) -> Table:
        """dN/dη: ``eta_low``, ``eta_high``, ``model``, ``model_error``, and each channel's part."""
        return self.table("dndeta")

    @cached_property
    def pt_eta(self) -> Table:
        """d²N/dpT dη in 1/GeV: the same with ``pt_low`` and ``pt_high``."""
        return self.table("pt_eta")

    @cached_property
    def dndy(self) -> Table:
        """dN/dy: the same with ``y_low`` and ``y_high``."""
        return self.table("dndy")

    @property
    def totals(self) -> dict[str, Any]:
        """``hadrons``, ``mean_pt`` and ``energy_fraction``, each with ``NAME_error``; ``species`` has them by name."""
        return dict(self.summary["totals"] or {})

    @cached_property
    def compare(self) -> dict[str, Table]:
        """For each data set, the model on its rows, with ``value``, ``error``, ``pull`` and ``used``."""
        names = [entry["name"] for entry in self.summary.get("data_sets", [])]
        return {name: self.table(f"compare/{name}.csv") for name in names}


class Validation(Result):
    """The result of `validate`."""

    @cached_property
    def report(self) -> dict[str, Any]:
        """The contents of ``validation.json``."""
        return self._json("validation.json")

    @property
    def passed(self) -> bool:
        """Whether the solution agrees with the particles."""
        return bool(self.report["passed"])

    @property
    def p_value(self) -> float:
        """The smallest p-value, times the number of tests."""
        return float(self.report["p_value"])

    @property
    def first_failure(self) -> float | None:
        """The earliest δ at which the solution fails."""
        delta = self.report["first_failure"]
        return None if delta is None else float(delta)

    @cached_property
    def bins(self) -> Table:
        """Every bin: ``model``, ``particles``, ``particles_error`` and ``pull``."""
        return self.table("validation")


class Particles(Result, dict[str, NDArray[Any]]):
    """The result of `events` and `trajectories`, which is itself their table.

    If the command was given ``out``, the rows went to that folder and the table is empty.
    """

    def __init__(self, outcome: _core.Outcome) -> None:
        super().__init__(outcome)
        if outcome.folder() is None:
            self.update(self.table("trajectories") if "paths" in self.summary else outcome.take_hadrons())

    def __missing__(self, column: str) -> NoReturn:
        if self:
            raise KeyError(f"{column!r} is not among the columns {', '.join(self)}")
        raise KeyError(f"the rows are not in memory, but in {self.folder}")
