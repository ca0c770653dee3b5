"""Times pelure on large models, each beside a smaller one, a plainer look or F3D.

It needs `pip install f3d numpy`, GNU time, and 1 GB of disk. The two sides of a ratio take turns.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import large_models as models

ENGINES = ("raster", "gpu")
F3D = """import f3d, sys
f3d.Engine.autoload_plugins()
engine = f3d.Engine.create_egl() if sys.platform == "linux" else f3d.Engine.create(True)
engine.window.size = (1280, 720)
engine.scene.add(sys.argv[1])
engine.window.render_to_image().save(sys.argv[2])
"""


def run(*command: str | Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, check=True, capture_output=True, text=True)


def process_ms(*command: str | Path) -> float:
    start = time.perf_counter()
    run(*command)
    return 1000 * (time.perf_counter() - start)


def peak_bytes(*command: str | Path) -> int:
    """By a small program, since a child of this one would inherit its peak."""
    return 1024 * int(run("time", "--format=%M", *command).stderr.split()[-1])


def print_header(*titles: str) -> None:
    print(f"\n| {' | '.join(titles)} |\n|---|{'--:|' * (len(titles) - 1)}")


def print_row(name: str, values: Sequence[float], *ratios: float) -> None:
    cells = [name, *(f"{it:,.0f}" for it in values), *(f"{it:.1f}" for it in ratios)]
    print(f"| {' | '.join(cells)} |", flush=True)


@dataclass(frozen=True)
class Benchmark:
    pelure: Path
    work: Path
    rounds: int

    def medians(self, *measures: Callable[[], float]) -> list[float]:
        rounds = [[measure() for measure in measures] for _ in range(self.rounds)]
        return [statistics.median(column) for column in zip(*rounds, strict=True)]

    def render(self, model: Path, *options: str) -> list[str | Path]:
        return [self.pelure, "render", model, "-o", self.work / "picture.png", *options]

    def frame_ms(self, model: Path, *options: str) -> float:
        report = run(self.pelure, "bench", model, "--frames=3", "--json", *options)
        return float(json.loads(report.stdout)["median_ms"])

    def surfaces(self) -> None:
        print_header("First picture, ms", "0.3 million", "3 million", "F3D", "Growth", "Speed")
        shapes: dict[str, Callable[[int], models.Mesh]] = {
            "A scan": models.scan,
            "Terrain": partial(models.terrain, height=0.02),
            "A nearly flat sheet": partial(models.terrain, height=0.002),
            "A tilted sheet": partial(models.terrain, height=0, tilt=0.3),
        }
        for name, shape in shapes.items():
            small, large = (
                models.write_ply(self.work / f"{it}.ply", shape(it)) for it in (300_000, 3_000_000)
            )
            times = self.medians(
                partial(process_ms, *self.render(small, "--engine=raster")),
                partial(process_ms, *self.render(large, "--engine=raster")),
                partial(process_ms, sys.executable, "-c", F3D, large, self.work / "peer.png"),
            )
            print_row(name, times, times[1] / times[0], times[2] / times[1])

    def parts(self) -> None:
        print_header("A frame of see-through parts, ms", "10,000", "100,000", "Growth")
        for name in ("Repeated", "Distinct"):
            both = [
                models.write_glb(
                    self.work / f"{it}.glb", models.rings(it, 10 if name == "Repeated" else it)
                )
                for it in (10_000, 100_000)
            ]
            for engine in ENGINES:
                options = (f"--engine={engine}", "--opacity=0.3")
                times = self.medians(*(partial(self.frame_ms, it, *options) for it in both))
                print_row(f"{name}, {engine}", times, times[1] / times[0])

    def edges(self) -> None:
        print_header("A frame of 50,000 parts, ms", "Plain", "--edges", "Ratio")
        model = models.write_glb(self.work / "parts.glb", models.rings(50_000, 10))
        for engine in ENGINES:
            frame = partial(self.frame_ms, model, f"--engine={engine}")
            times = self.medians(frame, partial(frame, "--edges"))
            print_row(engine, times, times[1] / times[0])

    def xray(self) -> None:
        print_header("First picture at 320×180, ms", "--opacity 0.1 --edges", "--xray", "Ratio")
        crowds = {
            "200 plates": models.stack(200),
            "8,000 voxels": models.voxels(8000),
            "2,000 rods": models.rods(2000),
        }
        for name, crowd in crowds.items():
            model = models.write_glb(self.work / "crowd.glb", crowd)
            for engine in ENGINES:
                command = self.render(model, f"--engine={engine}", "--size=320x180")
                times = self.medians(
                    partial(process_ms, *command, "--opacity=0.1", "--edges"),
                    partial(process_ms, *command, "--xray"),
                )
                print_row(f"{name}, {engine}", times, times[1] / times[0])

    def faces(self) -> None:
        print_header("info, ms", "5,000 corners", "50,000", "Growth")
        both = [models.write_saw(self.work / f"{it}.obj", it) for it in (5000, 50_000)]
        times = self.medians(*(partial(process_ms, self.pelure, "info", it) for it in both))
        print_row("A concave face", times, times[1] / times[0])

    def memory(self) -> None:
        print_header("Peak for each of 10 million", "Bytes")
        count = 10_000_000
        cloud = models.write_ply(self.work / "cloud.ply", models.cloud(count))
        for engine in ENGINES:
            peak = peak_bytes(*self.render(cloud, f"--engine={engine}"))
            print_row(f"Points, {engine}", [peak / count])
        sheet = models.write_stl(self.work / "sheet.stl", models.terrain(count, height=0.02))
        print_row(
            "Triangles of an STL file, info", [peak_bytes(self.pelure, "info", sheet) / count]
        )


def main() -> None:
    tables = ["surfaces", "parts", "edges", "xray", "faces", "memory"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables, action="append", help="print this table alone")
    built = Path(__file__).resolve().parent.parent / "target/release/pelure"
    parser.add_argument("--pelure", type=Path, default=built, help="the program to time")
    parser.add_argument("--rounds", type=int, default=3, help="the median of these is taken")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        benchmark = Benchmark(arguments.pelure.resolve(), Path(work), arguments.rounds)
        for table in arguments.only or tables:
            getattr(benchmark, table)()


if __name__ == "__main__":
    main()
