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
    try:
        return _native.main(Path(program or sys.argv[0]).absolute(), ["pelure", *sys.argv[1:]])
    except Error:
        traceback.print_exc()
        return PANIC_STATUS


if __name__ == "__main__":
    # `pelure desktop install` must name a file that can be run.
    script = shutil.which("pelure", path=sysconfig.get_path("scripts")) or shutil.which("pelure")
    sys.exit(main(script))
