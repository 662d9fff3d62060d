"""A figure of a result."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ._core import Error
from ._options import PathName


@dataclass(frozen=True)
class Figure:
    """One figure, which a notebook shows."""

    name: str
    formats: Mapping[str, bytes] = field(repr=False)
    """The contents of its file for each extension, such as ``"svg"`` and ``"png"``."""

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
