"""Times `pelure clash` beside OpenCASCADE's booleans, and on ten times as many bodies.

pelure's time is that of the whole process. OpenCASCADE's leaves out Python's start and the reading
of the file: it is the boxes of the solids, and the common volume of each two whose boxes meet.
"""

import argparse
import itertools
import json
import math
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from build123d import import_step
from OCP.BRepAlgoAPI import BRepAlgoAPI_Common
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps

#: Overlaps of more than this many mm³ are counted, since the two treat hairlines differently.
LEAST_VOLUME = 0.5


def by_opencascade(model: Path) -> tuple[float, int]:
    solids = import_step(model).solids()
    start, count = time.perf_counter(), 0
    boxed = [(solid, solid.bounding_box(optimal=False)) for solid in solids]
    for (first, first_box), (second, second_box) in itertools.combinations(boxed, 2):
        if not first_box.wrapped.IsOut(second_box.wrapped):
            common = GProp_GProps()
            shape = BRepAlgoAPI_Common(first.wrapped, second.wrapped).Shape()
            BRepGProp.VolumeProperties_s(shape, common)
            count += common.Mass() > LEAST_VOLUME
    return time.perf_counter() - start, count


def by_pelure(pelure: Path, model: Path, rounds: int) -> tuple[float, int]:
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        command = [str(pelure), "clash", str(model), "--json"]
        ran = subprocess.run(command, capture_output=True, check=False)
        times.append(time.perf_counter() - start)
        if ran.returncode > 1:
            raise SystemExit(ran.stderr.decode())
    volumes = [it["volume"] or 0 for it in json.loads(ran.stdout)["clashes"]]
    return statistics.median(times), sum(it > LEAST_VOLUME for it in volumes)


def pins(count: int) -> str:
    """An OBJ file of rows of pins that overlap their neighbours. No two pairs are alike."""
    lines, sides = [], 24
    for pin in range(count):
        x, y, radius = 9.0 * (pin % 100), 20.0 * (pin // 100), 4.7 + 0.1 * math.sin(pin)
        turns = [math.tau * side / sides + pin for side in range(sides)]
        lines.append(f"o pin {pin}")
        for z in (math.cos(pin), 20 + math.cos(pin)):
            lines += [
                f"v {x + radius * math.cos(it)} {y + radius * math.sin(it)} {z}" for it in turns
            ]
        low, high = range(-2 * sides, -sides), range(-sides, 0)
        walls = [(low[it - 1], low[it], high[it], high[it - 1]) for it in range(sides)]
        lines += ["f " + " ".join(map(str, face)) for face in (low[::-1], high, *walls)]
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path, help="a STEP assembly")
    built = Path(__file__).resolve().parent.parent / "target/release/pelure"
    parser.add_argument("--pelure", type=Path, default=built, help="the program to time")
    parser.add_argument("--rounds", type=int, default=5, help="pelure's time is their median")
    arguments = parser.parse_args()
    peer, own = (
        by_opencascade(arguments.model),
        by_pelure(arguments.pelure, arguments.model, arguments.rounds),
    )
    print(f"| By | Seconds | Overlaps above {LEAST_VOLUME} mm³ |\n|---|--:|--:|")
    for name, (seconds, count) in (("OpenCASCADE", peer), ("pelure", own)):
        print(f"| {name} | {seconds:.2f} | {count} |")
    print(f"\npelure is {peer[0] / own[0]:.0f} times as fast.\n")

    print("| Bodies | Overlaps | Seconds | Times the row above |\n|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as work:
        model, before = Path(work, "pins.obj"), None
        for bodies in (100, 1000, 10_000):
            model.write_text(pins(bodies))
            seconds, count = by_pelure(arguments.pelure, model, arguments.rounds)
            ratio = f"{seconds / before:.1f}" if before else ""
            print(f"| {bodies} | {count} | {seconds:.2f} | {ratio} |")
            before = seconds


if __name__ == "__main__":
    main()
