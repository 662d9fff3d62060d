"""A figure of a result, and how `plot` draws it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ._core import Error
from ._options import PathName


@dataclass(frozen=True)
class Style:
    """The options of `plot`, as the compiled part reads them."""

    figure: str | None = None
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    log_x: bool | None = None
    log_y: bool | None = None
    ratio: bool = False
    single_column: bool = False
    labels: Sequence[str] = ()


@dataclass(frozen=True)
class Figure:
    """One figure, which a notebook shows."""

    name: str
    formats: Mapping[str, bytes] = field(repr=False)
    """The contents of its file for each extension, ``"svg"``, ``"png"`` and ``"pdf"``."""

    def save(self, path: PathName) -> None:
        """Writes the file in the format that its extension names."""
        extension = Path(path).suffix[1:].lower()
        if extension not in self.formats:
            raise Error(f"{path} has no known extension; end it with .{' or .'.join(self.formats)}")
        Path(path).write_bytes(self.formats[extension])

    def _repr_png_(self) -> bytes:
        return self.formats["png"]

    def _repr_svg_(self) -> str:
        return self.formats["svg"].decode()
