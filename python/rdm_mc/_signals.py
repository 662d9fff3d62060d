"""Handlers of signals that last for one call."""

import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from types import FrameType
from typing import TypeAlias

Handler: TypeAlias = Callable[[int, FrameType | None], None]


class Terminated(BaseException):
    """SIGTERM, on its way through a run that is to leave a checkpoint."""


@contextmanager
def handled(handlers: Mapping[str, Handler], only_defaults: bool = False) -> Iterator[None]:
    """Sets the handlers of the named signals, where this system has them, and then restores the former ones.

    Python lets only its main thread do that. In another thread, nothing changes.
    """
    is_main = threading.current_thread() is threading.main_thread()
    former = {}
    try:
        for name, handler in handlers.items():
            number = getattr(signal, name, None)
            if not is_main or number is None:
                continue
            # A handler that Python did not set reads as None, and could not be restored.
            present = signal.getsignal(number)
            if present is signal.SIG_DFL or not (only_defaults or present is None):
                former[number] = signal.signal(number, handler)
        yield
    finally:
        for number, restored in former.items():
            signal.signal(number, restored)


@contextmanager
def checkpoints(save_requests: list[int]) -> Iterator[None]:
    """SIGUSR1 asks for a checkpoint. SIGTERM stops the run, which writes one, and then ends the process as ever."""

    def terminate(number: int, frame: FrameType | None) -> None:
        raise Terminated

    def ask(number: int, frame: FrameType | None) -> None:
        save_requests.append(number)

    try:
        with handled({"SIGTERM": terminate, "SIGUSR1": ask}, only_defaults=True):
            yield
    except Terminated:
        signal.raise_signal(signal.SIGTERM)
        # The first process of a container does not die of its own signal.
        raise SystemExit(128 + signal.SIGTERM) from None
