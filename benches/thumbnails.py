"""Times thumbnails of a folder of models by pelure and by F3D's Python module, whole process.

It needs `pip install f3d`. Each program draws every `.glb` and `.stl` file under the folders given,
at 256×256 with its own defaults: started once for each model, and then once for them all. Files
that either program refuses are left out.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

SIDE = 256


def draw_with_f3d(models: Path, pictures: Path) -> None:
    import f3d

    f3d.Engine.autoload_plugins()
    engine = f3d.Engine.create_egl() if sys.platform == "linux" else f3d.Engine.create(True)
    engine.window.size = (SIDE, SIDE)
    for model in sorted(models.iterdir()) if models.is_dir() else [models]:
        engine.scene.clear()
        try:
            engine.scene.add(model)
        except RuntimeError:
            continue
        engine.window.render_to_image().save(pictures / f"{model.name}.png")


def seconds(command: list[str | Path]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - start


def commands(pelure: Path, models: Path, work: Path) -> dict[str, list[str | Path]]:
    ours: list[str | Path] = [pelure, "render", models, "-o", f"{work}/pelure/"]
    ours.append(f"--size={SIDE}x{SIDE}")
    return {
        "F3D": [sys.executable, __file__, "--f3d", models, work / "f3d"],
        "pelure": ours,
        "pelure, raster": [*ours, "--engine=raster"],
    }


def compare(pelure: Path, folders: list[Path], rounds: int, work: Path) -> None:
    models, theirs = work / "models", work / "f3d"
    models.mkdir()
    theirs.mkdir()
    files = sorted(path for folder in folders for path in folder.rglob("*"))
    for number, path in enumerate(it for it in files if it.suffix.lower() in (".glb", ".stl")):
        (models / f"{number}-{path.name}").symlink_to(path.resolve())
    seconds(commands(pelure, models, work)["F3D"])
    for model in list(models.iterdir()):
        is_read = subprocess.run([pelure, "info", model], capture_output=True, check=False)
        if is_read.returncode != 0 or not (theirs / f"{model.name}.png").exists():
            model.unlink()

    each = sorted(models.iterdir())
    for title, inputs in ((f"{len(each)} processes", each), ("One process", [models])):
        runs = [commands(pelure, path, work) for path in inputs]
        # The first round warms the shader caches.
        times = [
            {name: sum(seconds(run[name]) for run in runs) for name in runs[0]}
            for _ in range(rounds + 1)
        ][1:]
        medians = {name: statistics.median(it[name] for it in times) for name in runs[0]}
        print(f"\n| {title} | Seconds | Speed |\n|---|--:|--:|")
        for name, median in medians.items():
            print(f"| {name} | {median:.2f} | {medians['F3D'] / median:.1f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    parser.add_argument("--pelure", type=Path, default=Path("target/release/pelure"))
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--f3d", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.f3d:
        draw_with_f3d(*arguments.folders)
    else:
        with tempfile.TemporaryDirectory() as work:
            compare(arguments.pelure, arguments.folders, arguments.rounds, Path(work))


if __name__ == "__main__":
    main()
