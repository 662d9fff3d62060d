"""What a command is told besides its configuration."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Integral
from os import PathLike
from typing import TypeAlias, TypedDict

from ._core import Error

PathName: TypeAlias = str | PathLike[str]


class RunWarning(UserWarning):
    """Something limits a result, was assumed, or was probably not meant."""


class Options(TypedDict, total=False):
    """The keyword arguments that commands take. None of them changes a number."""

    out: PathName | None
    """A folder to write while the command works. Without one, nothing is written."""
    force: bool
    """Replace the results that the folder holds."""
    figures: bool
    """Whether the folder gets figures. By default it does."""
    threads: int | None
    """By default, the cores of the batch allocation or of the machine."""
    progress: Callable[[float], object] | None
    """Called about 20 times a second with the fraction of the present stage that is done."""
    shard: str | None
    """For `simulate` and `events`: the share of the run to do, as ``"I/N"`` or ``"auto"``."""
    resume: bool
    """For `simulate`, `events` and `posterior`: go on from the checkpoint in ``out``."""
    checkpoint_every: float
    """For `simulate`, `events` and `posterior`: the seconds between checkpoints, by default 10."""


@dataclass(frozen=True)
class Settings:
    """The options with their defaults, as the compiled part reads them."""

    out: PathName | None = None
    force: bool = False
    figures: bool = True
    threads: int | None = None
    progress: Callable[[float], object] | None = None
    shard: str | None = None
    resume: bool = False
    checkpoint_every: float = 10.0
    allow_missing: bool = False
    save_requests: list[int] = field(default_factory=list)
    """The signals that have asked for a checkpoint. The compiled part takes them out."""

    def __post_init__(self) -> None:
        if self.threads is not None and not (isinstance(self.threads, Integral) and 1 <= self.threads <= 4096):
            raise Error(f"threads={self.threads!r} is not allowed; give a whole number from 1 to 4096")
        if not self.checkpoint_every >= 0:
            raise Error(f"checkpoint_every={self.checkpoint_every!r} is not a time; give seconds, 0 or more")
        if self.force and self.resume:
            raise Error("force replaces the run that resume would go on with; give one of the two")

    @staticmethod
    def warn(text: str) -> None:
        """The warning points to the first line outside this package."""
        frame, level = inspect.currentframe(), 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(text, RunWarning, stacklevel=level)
