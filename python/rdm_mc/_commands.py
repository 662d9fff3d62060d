"""One function for each command.

Each takes a `Config`, or anything that makes one, and the keyword arguments of `Options`.
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from . import _core, _signals, _values
from ._config import Config, Several, Source, parts, shared
from ._figure import Style
from ._fits import Fit, JointFit
from ._options import Options, PathName, Settings
from ._posterior import Posterior
from ._results import Particles, Result, Spectra, Table, Validation

if TYPE_CHECKING:
    from typing_extensions import Unpack


def settings(options: Options, allow_missing: bool = False) -> Settings:
    for name in options.keys() - Options.__annotations__.keys():
        raise TypeError(
            f"there is no option {name!r}; the options are {', '.join(Options.__annotations__)}, "
            'and all else is a key of the configuration, as in config["run.seed"] = 2'
        )
    return Settings(**options, allow_missing=allow_missing)


def run(command: str, config: Source, options: Options) -> _core.Outcome:
    inner, chosen = Config(config)._inner, settings(options)
    has_checkpoints = command in ("simulate", "events") and chosen.out is not None
    with _signals.checkpoints(chosen.save_requests) if has_checkpoints else nullcontext():
        return _core.run(command, inner, chosen)


def simulate(config: Source = "pbpb2760", **options: Unpack[Options]) -> Spectra:
    """Monte Carlo spectra, and their χ² against the data. With ``out``, Ctrl-C or SIGTERM leaves a checkpoint."""
    return Spectra(run("simulate", config, options))


def solve(config: Source = "pbpb2760", **options: Unpack[Options]) -> Spectra:
    """The same spectra from the Fokker–Planck equation on a grid."""
    return Spectra(run("solve", config, options))


def validate(config: Source = "pbpb2760", against: Any = None, **options: Unpack[Options]) -> Validation:
    """Tests the grid against particles, or else `against`: a file, a table, or plain arrays.

    A table has bins with a ``model`` column, or a ``density`` at the points of a mesh. Arrays have their axes in the
    order δ, h, y::

        validate(config, (h, y, f))
        validate(config, {"delta": [0.5, 1], "h": h, "y": y, "density": [f_half, f_end], "source": "gg"})
    """
    with tempfile.TemporaryDirectory() as scratch:
        if not (against is None or isinstance(against, str | os.PathLike)):
            text, against = _values.table_text(_values.mesh_table(against)), Path(scratch, "table")
            against.write_text(text, encoding="utf-8")
        return Validation(_core.validate(Config(config)._inner, against, settings(options)))


@overload
def fit(config: Source = ..., **options: Unpack[Options]) -> Fit: ...
@overload
def fit(config: Several, *, share: str | Iterable[str] = ..., **options: Unpack[Options]) -> JointFit: ...
@overload
def fit(
    config: Source, second: Source, /, *more: Source, share: str | Iterable[str] = ..., **options: Unpack[Options]
) -> JointFit: ...


def fit(
    config: Source | Several = "pbpb2760", *more: Source, share: str | Iterable[str] = (), **options: Unpack[Options]
) -> Fit | JointFit:
    """Fits the free parameters to the data. `Config.free`, `Config.fix` and their like say which those are.

    Several configurations, a list of them or a dict by name make one joint fit. Each has its own free parameters,
    except for the keys in `share`::

        fit("pbpb2760", "pbpb5020", share=["fragmentation.flow_rapidity"])

    A fit that does not converge warns, and gives its best point.
    """
    named = parts(config, more)
    outcome = _core.fit([(name, one._inner) for name, one in named], shared(share), settings(options))
    result = JointFit(outcome) if len(named) > 1 else Fit(outcome)
    if not result.converged:
        Settings.warn(f"the fit did not converge: {result.report['failure']}")
    return result


def posterior(
    config: Source | Several = "pbpb2760",
    *more: Source,
    share: str | Iterable[str] = (),
    effective: int | None = None,
    **options: Unpack[Options],
) -> Posterior:
    """Samples the posterior of the parameters that `fit` would fit, until it has so many `effective` samples.

    Each parameter needs a prior: both bounds from `Config.free` or ``posterior.bounds``, or a `Config.prior`. A posterior
    that does not converge warns. With ``out``, Ctrl-C or SIGTERM leaves a checkpoint.
    """
    own = {} if effective is None else {"posterior.effective": effective}
    named, chosen = [(name, Config(one, own)._inner) for name, one in parts(config, more)], settings(options)
    with _signals.checkpoints(chosen.save_requests) if chosen.out is not None else nullcontext():
        result = Posterior(_core.posterior(named, shared(share), chosen))
    if not result.converged:
        Settings.warn(f"the posterior did not converge: {result.report['failure']}")
    return result


def predict(
    config: Source,
    sqrt_s_nn: float | None = None,
    data: Any = (),
    *,
    participants: float | None = None,
    centrality: str | tuple[float, float] | None = None,
    **options: Unpack[Options],
) -> Spectra:
    """Carries a configuration or a fit to another √s_NN in GeV, or to other `participants`.

    After a fit the tables have a ``band``. `data` are the new ones: one or a list of what `Config.add_data` takes.
    """
    old, measured = Config(config), Config(config, {"data": data})
    target = [None if value is None else _values.setting(value) for value in (sqrt_s_nn, participants, centrality)]
    return Spectra(_core.predict(old._inner, target, measured._inner, settings(options)))


def events(config: Source = "pbpb2760", **options: Unpack[Options]) -> Particles:
    """Unweighted events, as many as ``events.count`` says, as a table with a row for each hadron.

    The table may have 30 million rows. With ``out`` any number go to a file of the format ``events.format``.
    """
    return Particles(run("events", config, options))


def trajectories(config: Source = "pbpb2760", **options: Unpack[Options]) -> Particles:
    """Particles' paths, as a table with a row for each particle and time.

    Their statistics are ``.table("moments")``, ``.table("evolution")`` and ``.table("evolution_pt")``. The paths of a
    rare selection have a ``weight``.
    """
    return Particles(run("trajectories", config, options))


def merge(folders: PathName | Iterable[PathName], *, allow_missing: bool = False, **options: Unpack[Options]) -> Result:
    """Joins the shards of a run. Each folder is a shard's, or holds shards' folders. Spectra come as `Spectra`."""
    paths = [folders] if isinstance(folders, str | os.PathLike) else list(folders)
    outcome = _core.merge(paths, settings(options, allow_missing))
    return Spectra(outcome) if "dndeta.csv" in outcome.files() else Result(outcome)


def plot(*folders: PathName, out: PathName | None = None, force: bool = False, **style: Any) -> list[Path]:
    """Draws a result folder's figures, or the spectra of several together, and returns their paths.

    They go to ``figures/`` in `out`, or else in the one result's own folder. `style` has the command's options:
    ``labels``, ``ratio``, ``single_column``, and for one ``figure`` its ``x_range``, ``y_range``, ``log_x``, ``log_y``.
    """
    return _core.plot(list(folders), Style(**style), Settings(out=out, force=force))


def import_table(file: PathName, **choices: Any) -> Table:
    """One table of a HEPData or YODA file, with the columns of the project's CSV.

    `choices` are ``table``, ``as_``, ``eta`` or ``y`` as (low, high), ``frame``, ``scale`` and ``species``.
    """
    made = [
        (name, ":".join(map(str, value)) if isinstance(value, Iterable) and not isinstance(value, str) else str(value))
        for name, value in _values.choices(choices).items()
    ]
    return _core.import_table(file, made, Settings())


def list_tables(file: PathName) -> str:
    """The tables of a HEPData or YODA file, one a line, with the numbers that ``table`` takes."""
    return _core.list_tables(file, Settings())
