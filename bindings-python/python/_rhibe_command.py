"""Where the `rhibe` command and its plugin for age start.

Importing the package takes longer than most commands do. So this lies outside it, loads the native
library alone, and skips Python's clean-up, which has nothing to write.
"""

# `signal` is this with enums, whose import takes a third of Python's own start.
import _signal  # type: ignore[import-not-found]
import os
import sys
from importlib.machinery import ExtensionFileLoader, PathFinder

NATIVE = "rhibe._rhibe"


def run(function: str, program: str) -> int:
    if (native := sys.modules.get(NATIVE)) is None:
        spec = PathFinder.find_spec(NATIVE, [os.path.join(os.path.dirname(__file__), "rhibe")])
        if spec is None or not isinstance(spec.loader, ExtensionFileLoader):
            raise ImportError("rhibe's native library is missing; install rhibe again")
        native = spec.loader.create_module(spec)
        spec.loader.exec_module(native)
    # Python's own handler only sets a flag, which native code would never look at.
    if _signal.getsignal(_signal.SIGINT) is _signal.default_int_handler:
        _signal.signal(_signal.SIGINT, _signal.SIG_DFL)
    return int(getattr(native, function)([program, *sys.argv[1:]]))


def main() -> None:
    os._exit(run("run_command", "rhibe"))


def age_plugin() -> None:
    os._exit(run("run_age_plugin", "age-plugin-rhibe"))
