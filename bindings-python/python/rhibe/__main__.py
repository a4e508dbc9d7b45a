"""The `rhibe` command, and its plugin for age."""

import signal
import sys

from rhibe._rhibe import run_age_plugin, run_command


def _heed_interrupts() -> None:
    # Python's own handler only sets a flag, which native code would never look at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def main() -> int:
    _heed_interrupts()
    return run_command(["rhibe", *sys.argv[1:]])


def age_plugin() -> int:
    _heed_interrupts()
    return run_age_plugin(["age-plugin-rhibe", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
