"""Times pelure and VTK in turn on the same scenes, and prints tables in Markdown.

A scene's right picture is the PNG file beside it, or else what `--engine raycast` draws.
"""

import argparse
import statistics
from dataclasses import dataclass
from pathlib import Path

import chart
import spheres
from measure import Pelure, Vtk, wrong_share

PEER = "VTK exact"
DEFAULT = "pelure"
#: Its picture is not judged, since the right one has other samples.
ANTIALIASED = "antialias 2"
CHARTED = ("raster", DEFAULT, PEER, "VTK blended")


@dataclass(frozen=True)
class Result:
    frame_ms: float
    first_picture_ms: float
    peak_mib: float
    wrong_share: float
    is_exact: bool | None


@dataclass(frozen=True)
class Benchmark:
    pelure: Path
    work: Path
    frames: int
    rounds: int

    def ours(self, *options: str) -> Pelure:
        return Pelure(self.pelure, options)

    def right_picture(self, scene: Path) -> Path:
        right = scene.with_suffix(".png")
        if not right.exists():
            right = self.work / f"right-{scene.stem}.png"
            self.ours("--engine=raycast").first_picture(scene, right)
        return right

    def measure(self, scene: Path, programs: dict[str, Pelure | Vtk]) -> dict[str, Result]:
        return self.measure_each([scene], programs)[0]

    def measure_each(self, scenes: list[Path], programs: dict[str, Pelure | Vtk]) -> list[dict[str, Result]]:
        """The scenes and programs take turns in each round, so that a slow spell hits them all."""
        rights, picture = [self.right_picture(scene) for scene in scenes], self.work / "picture.png"
        measured: list[dict[str, list[Result]]] = [{name: [] for name in programs} for _ in scenes]
        for _ in range(self.rounds):
            for name, program in programs.items():
                for scene, right, rounds in zip(scenes, rights, measured):
                    timed = program.frames(scene, self.frames)
                    first = program.first_picture(scene, picture)
                    assert timed.frame_ms is not None
                    wrong = wrong_share(picture, right)
                    result = Result(timed.frame_ms, first.process_ms, first.peak_mib, wrong, timed.is_exact)
                    rounds[name].append(result)
        return [{name: median_of(results) for name, results in rounds.items()} for rounds in measured]


def median_of(results: list[Result]) -> Result:
    return Result(
        statistics.median(result.frame_ms for result in results),
        statistics.median(result.first_picture_ms for result in results),
        max(result.peak_mib for result in results),
        max(result.wrong_share for result in results),
        None if results[0].is_exact is None else all(result.is_exact for result in results),
    )


def print_table(title: str, results: dict[str, Result], base: Result, ratio_name: str) -> None:
    print(f"\n| {title} | Frame, ms | {ratio_name} | First picture, ms | {ratio_name} |", end="")
    print(" Peak, MiB | Wrong pixels | Says exact |\n|---|--:|--:|--:|--:|--:|--:|---|")
    for name, result in results.items():
        cells = [
            name,
            f"{result.frame_ms:,.0f}",
            f"{base.frame_ms / result.frame_ms:.2f}",
            f"{result.first_picture_ms:,.0f}",
            f"{base.first_picture_ms / result.first_picture_ms:.2f}",
            f"{result.peak_mib:,.0f}",
            "" if name == ANTIALIASED else f"{result.wrong_share:.2%}",
            {None: "", True: "yes", False: "no"}[result.is_exact],
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


def against_vtk(benchmark: Benchmark, scenes: list[Path], backends: list[str]) -> str:
    """Prints a table for each scene, and gives the chart."""
    programs: dict[str, Pelure | Vtk] = {
        PEER: Vtk("exact"),
        "VTK blended": Vtk("blended"),
        DEFAULT: benchmark.ours("--engine=gpu"),
        **{f"pelure on {name}": benchmark.ours(f"--backend={name}") for name in backends},
        "dual-peel": benchmark.ours("--engine=gpu", "--method=dual-peel"),
        ANTIALIASED: benchmark.ours("--engine=gpu", "--antialias=2"),
        "raster": benchmark.ours("--engine=raster"),
    }
    bars = {}
    for scene in scenes:
        results = benchmark.measure(scene, programs)
        print_table(scene.stem, results, results[PEER], "Speed")
        bars[scene.stem] = [
            chart.Bar(name, results[name].frame_ms, results[name].wrong_share, "VTK" not in name)
            for name in CHARTED
        ]
    return chart.svg(bars)


def under_load(benchmark: Benchmark) -> None:
    scenes = {
        "1,024 spheres": spheres.as_one_mesh(benchmark.work, 1024),
        "10,240 spheres": spheres.as_one_mesh(benchmark.work, 10_240),
        "10,000 parts": spheres.as_parts(benchmark.work, 10_000),
    }
    programs: dict[str, Pelure | Vtk] = {it: benchmark.ours(f"--engine={it}") for it in ("gpu", "raster")}
    measured = dict(zip(scenes, benchmark.measure_each(list(scenes.values()), programs)))
    for engine in programs:
        results = {name: by_engine[engine] for name, by_engine in measured.items()}
        print_table(f"load, {engine}", results, results["1,024 spheres"], "Speed")


def main() -> None:
    parser = argparse.ArgumentParser("benches/run", description=__doc__)
    parser.add_argument("scenes", type=Path, nargs="*", help="by default, 1,024 spheres")
    parser.add_argument("--frames", type=int, default=5, help="timed frames in each run")
    parser.add_argument("--rounds", type=int, default=1, help="runs of each program")
    parser.add_argument("--backend", action="append", default=[], help="time this back end too")
    parser.add_argument("--chart", type=Path, help="write a chart to this SVG file")
    parser.add_argument("--pelure", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--work", type=Path, required=True, help=argparse.SUPPRESS)
    arguments = parser.parse_args()

    arguments.work.mkdir(parents=True, exist_ok=True)
    benchmark = Benchmark(arguments.pelure, arguments.work, arguments.frames, arguments.rounds)
    scenes = arguments.scenes or [spheres.as_one_mesh(arguments.work, 1024)]
    drawing = against_vtk(benchmark, scenes, arguments.backend)
    if arguments.chart:
        arguments.chart.write_text(drawing)
    under_load(benchmark)


if __name__ == "__main__":
    main()
