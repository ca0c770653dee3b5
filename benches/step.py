"""Times `pelure convert` and cascadio (OpenCASCADE) in turn on STEP files, and prints tables.

It needs `pip install cascadio build123d`. Both read a file, mesh it on all cores with the same
angle between segments, and write it as a GLB file. pelure's time includes starting its process;
cascadio's leaves out starting Python and loading the library.
"""

import argparse
import json
import math
import statistics
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import cascadio

SEGMENTS = 48
#: OpenCASCADE lets a segment of an edge turn through half of its angular deflection.
ANGULAR_DEFLECTION = 2 * math.tau / SEGMENTS
#: The most that pelure lets a chord stray, as a share of the model's diagonal.
SAG = (math.tau / SEGMENTS) ** 2 / 16


def info(pelure: Path, model: Path) -> dict[str, Any]:
    command = [str(pelure), "info", "--json", "--segments", str(SEGMENTS), str(model)]
    summary: dict[str, Any] = json.loads(subprocess.check_output(command))
    return summary


def by_pelure(pelure: Path, model: Path, glb: Path) -> None:
    command = [str(pelure), "convert", "--segments", str(SEGMENTS), str(model), "-o", str(glb)]
    subprocess.run(command, check=True, capture_output=True)


def by_cascadio(model: Path, glb: Path, diagonal: float) -> None:
    glb.unlink(missing_ok=True)
    cascadio.step_to_glb(str(model), str(glb), SAG * diagonal, ANGULAR_DEFLECTION)


def triangles_in(glb: Path) -> int:
    """Counting every placement, as pelure does."""
    if not glb.exists():
        return 0
    data = glb.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    document = json.loads(data[20 : 20 + length])
    return sum(
        document["accessors"][primitive["indices"]]["count"] // 3
        for node in document.get("nodes", [])
        if "mesh" in node
        for primitive in document["meshes"][node["mesh"]]["primitives"]
        if primitive.get("mode", 4) == 4
    )


def median_seconds(jobs: list[Callable[[], object]], rounds: int) -> list[float]:
    """The jobs take turns, so that a busy moment weighs on all of them."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in times]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*titles: str) -> None:
    print_row(*titles)
    print_row("---", *["--:"] * (len(titles) - 1))


def print_result(name: str, ours: float, theirs: float, *triangles: float) -> None:
    times = (f"{1000 * seconds:,.0f}" for seconds in (ours, theirs))
    print_row(name, *times, f"{ours / theirs:.3f}", *(f"{count:,.0f}" for count in triangles))


def compare(pelure: Path, models: list[Path], work: Path, rounds: int) -> None:
    print_head("File", "pelure, ms", "cascadio, ms", "Ratio", "pelure's triangles", "cascadio's")
    glb, rows = work / "model.glb", []
    for model in models:
        summary = info(pelure, model)
        ours = partial(by_pelure, pelure, model, work / "ours.glb")
        theirs = partial(by_cascadio, model, glb, math.dist(*summary["bounds"]))
        seconds = median_seconds([ours, theirs], rounds)
        if triangles := triangles_in(glb):
            rows.append([*seconds, summary["triangles"], triangles])
            print_result(model.name, *rows[-1])
        else:
            print_row(f"{model.name} (not counted: cascadio gave no triangles)", *[""] * 5)
    if rows:
        print_result(f"All {len(rows)}", *map(sum, zip(*rows, strict=True)))


def write_plate(path: Path, rows: int) -> int:
    """One solid, with 50 holes in each row. Returns the number of its faces."""
    import build123d as cad

    outline = cad.Wire.make_rect(510, 10 * rows + 10)
    holes = [place * cad.Wire.make_circle(3) for place in cad.GridLocations(10, 10, 50, rows)]
    plate = cad.Solid.extrude(cad.Face(outline, holes), (0, 0, 5))
    cad.export_step(plate, path)
    return len(plate.faces())


def scale(pelure: Path, work: Path, rounds: int) -> None:
    plates = {work / f"plate-{rows}.step": rows for rows in (10, 100)}
    faces = [write_plate(path, rows) for path, rows in plates.items()]
    seconds = median_seconds([partial(info, pelure, path) for path in plates], rounds)
    print_head("Faces of a drilled plate", "pelure, ms", "Times the first")
    for count, own in zip(faces, seconds, strict=True):
        print_row(f"{count:,}", f"{1000 * own:,.0f}", f"{own / seconds[0]:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="its .step and .stp files are timed")
    built = Path(__file__).resolve().parent.parent / "target/release/pelure"
    parser.add_argument("--pelure", type=Path, default=built, help="the program to time")
    parser.add_argument("--rounds", type=int, default=3, help="the median of these is taken")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.iterdir())
    models = [file for file in files if file.suffix.lower() in (".step", ".stp")]
    if not models or arguments.rounds < 1:
        parser.error("it needs a folder with STEP files, and at least one round")
    with tempfile.TemporaryDirectory() as work:
        compare(arguments.pelure, models, Path(work), arguments.rounds)
        print()
        scale(arguments.pelure, Path(work), arguments.rounds)


if __name__ == "__main__":
    main()
