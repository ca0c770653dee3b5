"""Times `pelure diff` of two revisions of a STEP file beside the loading of both.

The revisions are made from the file. Loading is timed by the program's own log, so it leaves out
starting the process; the comparison's time is that of the whole process.
"""

import argparse
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path


def one_hole_wider(text: str) -> str:
    """Every circle and cylinder of the commonest radius grows by 0.01."""
    pattern = r"((?:CIRCLE|CYLINDRICAL_SURFACE)\s*\([^;]*?,\s*)([\d.E+-]+)(\s*\)\s*;)"
    commonest = statistics.mode(match[2] for match in re.finditer(pattern, text))
    wider = f"{float(commonest) + 0.01:.9f}"
    return re.sub(
        pattern, lambda it: it[1] + (wider if it[2] == commonest else it[2]) + it[3], text
    )


def other_digits(text: str) -> str:
    """Every point is written to 9 digits, so that next to no face is the same number for number."""

    def rounded(point: re.Match[str]) -> str:
        return re.sub(r"-?\d+\.\d*(E[+-]?\d+)?", lambda it: f"{float(it[0]):.8E}", point[0])

    return re.sub(r"CARTESIAN_POINT\s*\([^;]*;", rounded, text)


def seconds_to_load(pelure: Path, model: Path) -> float:
    command = [str(pelure), "info", str(model)]
    environment = os.environ | {"RUST_LOG": "pelure=debug"}
    log = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    (milliseconds,) = re.findall(r"\] load\D*([\d.]+) ms", log.stderr)
    return float(milliseconds) / 1000


def seconds_to_compare(pelure: Path, old: Path, new: Path) -> float:
    start = time.perf_counter()
    ran = subprocess.run(
        [str(pelure), "diff", str(old), str(new)], capture_output=True, check=False
    )
    if ran.returncode > 1:
        raise SystemExit(ran.stderr.decode())
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a STEP file")
    built = Path(__file__).resolve().parent.parent / "target/release/pelure"
    parser.add_argument("--pelure", type=Path, default=built, help="the program to time")
    parser.add_argument("--rounds", type=int, default=7, help="the median of these is taken")
    arguments = parser.parse_args()
    pelure, old = arguments.pelure, arguments.model
    text = old.read_text(encoding="latin-1")
    revisions = {
        "The same": text,
        "Holes 0.01 wider": one_hole_wider(text),
        "Those, and every point rounded": other_digits(one_hole_wider(text)),
    }
    print("| The new revision | Loading both, ms | diff, ms | Ratio |\n|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as work:
        new = Path(work, old.name)
        for name, revision in revisions.items():
            new.write_text(revision, encoding="latin-1")
            rounds = [
                (
                    sum(seconds_to_load(pelure, it) for it in (old, new)),
                    seconds_to_compare(pelure, old, new),
                )
                for _ in range(arguments.rounds)
            ]
            loading, comparing = map(statistics.median, zip(*rounds, strict=True))
            times = f"{1000 * loading:.0f} | {1000 * comparing:.0f}"
            print(f"| {name} | {times} | {comparing / loading:.2f} |")


if __name__ == "__main__":
    main()
