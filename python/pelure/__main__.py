"""The `pelure` program."""

import shutil
import signal
import sys
import sysconfig
import traceback
from pathlib import Path

from . import Error, _native

#: That of a Rust program that panics. Python's own, 1, would mean that pictures differ.
PANIC_STATUS = 101


def main(program: str | None = None) -> int:
    """Runs the program on the process's arguments, and gives its exit status."""
    # Python's handler would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    path = Path(program or sys.argv[0]).absolute()
    try:
        # On Windows the script that pip writes takes the ending off its own name.
        path = path.with_suffix(".exe") if sys.platform == "win32" else path
        return _native.main(path, ["pelure", *sys.argv[1:]])
    except Error:
        traceback.print_exc()
        return PANIC_STATUS


def view() -> int:
    """Runs `pelure view`. On Windows its script opens no console."""
    sys.argv.insert(1, "view")
    return main()


if __name__ == "__main__":
    # `pelure desktop install` must name a file that can be run.
    script = shutil.which("pelure", path=sysconfig.get_path("scripts")) or shutil.which("pelure")
    sys.exit(main(script))
