"""The `gradus` command that the wheel installs."""

import signal
import sys

from gradus import _native


def main() -> None:
    # Python's own handler would only note Ctrl-C, and wait for the command to end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.run_command(["gradus", *sys.argv[1:]])
