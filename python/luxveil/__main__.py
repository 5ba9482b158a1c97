"""The `luxveil` command."""

import os
import signal
import sys

from . import _core


def main() -> int:
    # The program handles these itself, as it does outside Python.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    return _core.command_line([b"luxveil", *map(os.fsencode, sys.argv[1:])])


if __name__ == "__main__":
    sys.exit(main())
