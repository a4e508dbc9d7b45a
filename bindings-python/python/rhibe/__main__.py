"""`python -m rhibe`."""

import sys

from _rhibe_command import run


def main() -> int:
    return run("run_command", "rhibe")


def age_plugin() -> int:
    return run("run_age_plugin", "age-plugin-rhibe")


if __name__ == "__main__":
    sys.exit(main())
