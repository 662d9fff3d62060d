"""Python's, numpy's, pandas' and pyarrow's values as the text that the configuration reads."""

import csv
import io
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from ._core import Error

SOURCES = ("file", "builtin", "rows")
MESH_AXES = ("delta", "h", "pt", "y", "eta")


def plain(value: Any) -> Any:
    """Python's own form of an array or a scalar of numpy, pandas or pyarrow. A missing entry becomes None."""
    pandas = sys.modules.get("pandas")
    if pandas is not None and (value is pandas.NA or value is pandas.NaT):
        return None
    for method in ("to_pylist", "as_py", "tolist"):
        if hasattr(value, method) and not hasattr(value, "column_names"):
            return getattr(value, method)()
    return value


def toml(value: Any, depth: int = 0) -> str:
    if depth > 8:
        raise Error("the value is nested too deeply; give a number, text, or a list or dict of those")
    value = plain(value)
    if not isinstance(value, Mapping) and (names := column_names(value)):
        # A data frame iterates over its headings, and is meant as a matrix.
        value = list(zip(*(plain(value[name]) for name in names)))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, Real):
        return repr(float(value))
    if isinstance(value, str | os.PathLike):
        return json.dumps(os.fspath(value), ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{toml(str(key))} = {toml(item, depth + 1)}" for key, item in value.items()) + "}"
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return "[" + ", ".join(toml(item, depth + 1) for item in value) + "]"
    raise Error(f"{value!r} cannot be a value; give a number, text, or a list or dict of those")


def setting(value: Any) -> str:
    """Text is taken as it would be after ``--set KEY=``."""
    return value if isinstance(value, str) else toml(value)


def column_names(table: Any) -> list[Any] | None:
    """Of a dict, a data frame, an Arrow table or a structured array."""
    if isinstance(table, np.ndarray):
        return list(table.dtype.names or ()) or None
    if isinstance(table, Mapping):
        return list(table)
    # The `columns` of an Arrow table are its arrays.
    names = table.column_names if hasattr(table, "column_names") else getattr(table, "columns", None)
    return None if names is None else list(names)


def cell(value: Any) -> Any:
    """NaN, None, pandas' NA and masked entries are empty cells."""
    value = plain(value)
    return "" if isinstance(value, float) and math.isnan(value) else value


def table_text(table: Any) -> str:
    """A table as the project's CSV. A single value stands for a whole column."""
    # pandas keeps a column apart once it is the index.
    index = getattr(getattr(table, "index", None), "names", ())
    if any(name is not None and name not in (column_names(table) or [name]) for name in index):
        table = table.reset_index()
    names = column_names(table)
    if not names:
        raise Error("this is not a table; give a dict of columns such as eta_low, eta_high, value and total")
    columns: list[Any] = [np.asarray(plain(table[name]), dtype=object) for name in names]
    shapes = {str(name): column.shape for name, column in zip(names, columns) if column.ndim > 0}
    if len(set(shapes.values())) > 1 or any(len(shape) > 1 for shape in shapes.values()):
        raise Error(f"the columns have the shapes {shapes}; give each one value, or one for each row")
    count = max((shape[0] for shape in shapes.values()), default=1)
    cells = [column.tolist() if column.ndim else [column.tolist()] * count for column in columns]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *(map(cell, row) for row in zip(*cells))])
    return text.getvalue()


def mesh_table(table: Any) -> Any:
    """A table whose ``density`` or ``model`` has an axis for each of δ, h and y becomes one with a row for each value.

    A tuple is ``(h, y, density)``. Any other table is returned as it is.
    """
    if isinstance(table, tuple):
        if len(table) != 3:
            raise Error(f"the tuple has {len(table)} items; give (h, y, density), or a dict of columns")
        table = dict(zip(("h", "y", "density"), table))
    values: Any = table.get("density", table.get("model")) if isinstance(table, Mapping) else None
    if np.ndim(plain(values)) < 2:
        return table
    shape, columns = np.shape(values), {name: np.asanyarray(column) for name, column in table.items()}
    variables = {name: str(name).split("_")[0] for name, column in columns.items() if column.ndim == 1}
    axes = [variable for variable in MESH_AXES if variable in variables.values()]
    lengths = {name: len(columns[name]) for name in variables}
    if variables and (len(axes) != len(shape) or any(variable not in axes for variable in variables.values())):
        raise Error(f"the values have {len(shape)} axes, and the lists are {lengths}; give one list for each axis")
    for name, variable in variables.items():
        if lengths[name] != shape[axes.index(variable)]:
            raise Error(f"the values have the shape {shape}, and the lists are {lengths}; the axes are {', '.join(axes)}")
        columns[name] = columns[name].reshape([-1 if axis == variable else 1 for axis in axes])
    try:
        return {name: np.broadcast_to(column, shape).ravel() if column.ndim else column for name, column in columns.items()}
    except ValueError:
        shapes = {name: column.shape for name, column in columns.items()}
        raise Error(f"the columns have the shapes {shapes}; give each the shape of the values") from None


def data_entry(source: Any) -> Any:
    """One entry of ``[[data]]``, from a name, a path, a table, or such an entry."""
    if isinstance(source, str | os.PathLike):
        return source
    if not (isinstance(source, Mapping) and any(key in source for key in SOURCES)):
        return {"rows": table_text(source)}
    return {key: table_text(item) if key == "rows" and not isinstance(item, str) else item for key, item in source.items()}


def data_list(sources: Any) -> str:
    """The value of the key ``data``, from one source or several."""
    is_one = isinstance(sources, str | os.PathLike) or column_names(sources) is not None
    return toml([data_entry(source) for source in ([sources] if is_one or not isinstance(sources, Iterable) else sources)])


def choices(given: Mapping[str, Any]) -> dict[str, Any]:
    """``as`` is a word of Python, so it is given as ``as_``."""
    return {name.removesuffix("_"): value for name, value in given.items() if value is not None}
