"""Times frames with `--studio` beside plain ones, and what the first frame takes more."""

import argparse
import json
import subprocess
import time
from pathlib import Path


def timed(pelure: Path, model: Path, *options: str) -> tuple[float, float]:
    """The median frame in milliseconds, and all else that the command took in seconds."""
    frames, start = 12, time.perf_counter()
    command = [str(pelure), "bench", str(model), "--frames", str(frames), "--json", *options]
    median = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)[
        "median_ms"
    ]
    return median, time.perf_counter() - start - (frames + 1) * median / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", type=Path, nargs="+")
    built = Path(__file__).resolve().parent.parent / "target/release/pelure"
    parser.add_argument("--pelure", type=Path, default=built, help="the program to time")
    arguments = parser.parse_args()
    print("| Scene | Engine | Plain | Studio | Ratio | Once |\n|---|---|--:|--:|--:|--:|")
    for model in arguments.models:
        for look in ([], ["--xray"]):
            for engine in ("gpu", "raster"):
                options = [*look, "--engine", engine]
                plain, before = timed(arguments.pelure, model, *options)
                studio, once = timed(arguments.pelure, model, *options, "--studio")
                cells = [
                    " ".join([model.name, *look]),
                    engine,
                    f"{plain:.0f} ms",
                    f"{studio:.0f} ms",
                ]
                print(
                    "|",
                    " | ".join([*cells, f"{studio / plain:.1f}", f"{once - before:.1f} s"]),
                    "|",
                )


if __name__ == "__main__":
    main()
