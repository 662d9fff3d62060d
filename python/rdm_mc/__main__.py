"""The ``rdm-mc`` command."""

import os
import signal
import subprocess
import sys
import traceback

from . import _core, _signals


def owns_the_process() -> bool:
    """Whether Python was started for this command, by ``python -m rdm_mc`` or by the script ``rdm-mc``."""
    first = traceback.extract_stack()[0]
    is_module = first.name == "_run_module_as_main" and sys.modules["__main__"].__package__ == __package__
    parts = os.path.normpath(first.filename).split(os.sep)
    return is_module or parts[-1] in ("rdm-mc", "rdm-mc-script.py") or "rdm-mc.exe" in parts


def run_apart() -> int:
    """The command takes over signals and may end its process, so within another program it gets a process of its own."""
    with subprocess.Popen([sys.executable, "-m", "rdm_mc", *sys.argv[1:]]) as child:

        def forward(number: int, frame: object) -> None:
            child.send_signal(number)

        # A terminal sends Ctrl-C to both processes itself.
        with _signals.handled({"SIGINT": lambda *_: None, "SIGTERM": forward, "SIGUSR1": forward}):
            status = child.wait()
    return status if status >= 0 else 128 - status


def main() -> int:
    """Runs the command line, and returns its exit status."""
    if not owns_the_process():
        return run_apart()
    # The command has its own use for Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
