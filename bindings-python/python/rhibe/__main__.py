"""The `rhibe` command."""

import signal
import sys

from rhibe._rhibe import run_command


def main() -> int:
    # Python's own handler only sets a flag, which the native command would never look at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command(["rhibe", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
