"""The ``rdm-mc`` command."""

import signal
import sys

from . import _core


def main() -> int:
    """Runs the command line, and returns its exit status."""
    # The command has its own use for Ctrl-C.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.main(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
