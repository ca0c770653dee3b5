"""Times the first picture of a file of a million cells, by pelure and by PyVista.

Both read the file, colour it by its field, and write a PNG file of 1280×720 with a colour bar.
pelure's time is that of the whole process. PyVista's leaves out Python's start and the imports.
"""

import argparse
import multiprocessing
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pyvista


def write_models(folder: Path) -> list[Path]:
    def with_field(mesh: pyvista.DataSet) -> pyvista.DataSet:
        mesh["heat"] = np.sin(mesh.points * 0.1).sum(axis=1)
        return mesh

    def block(side: int) -> pyvista.UnstructuredGrid:
        return pyvista.ImageData(dimensions=(side + 1,) * 3).cast_to_unstructured_grid()

    models = {
        "hexahedra.vtu": block(100),
        "tetrahedra.vtu": block(56).triangulate(),
        "hexahedra.vtk": block(100),
        "triangles.vtp": pyvista.Sphere(radius=50, theta_resolution=710, phi_resolution=710),
    }
    for name, mesh in models.items():
        with_field(mesh).save(folder / name)
    return [folder / name for name in models]


def by_pyvista(model: Path) -> float:
    start = time.perf_counter()
    plotter = pyvista.Plotter(off_screen=True, window_size=[1280, 720])
    plotter.add_mesh(pyvista.read(model), scalars="heat")
    plotter.screenshot(model.with_suffix(".png"))
    return time.perf_counter() - start


def by_pelure(pelure: Path, model: Path, *options: str) -> float:
    start, picture = time.perf_counter(), model.with_suffix(".png")
    subprocess.run(
        [pelure, "render", model, "--field", "heat", *options, "-o", picture], check=True
    )
    return time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    built = Path(__file__).resolve().parent.parent / "target/release/pelure"
    parser.add_argument("--pelure", type=Path, default=built, help="the program to time")
    parser.add_argument("--rounds", type=int, default=3, help="each time is their median")
    arguments = parser.parse_args()
    print("| File | PyVista | pelure | Times as fast | With `--engine raster` |")
    print("|---|--:|--:|--:|--:|")
    context = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as work,
        ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh,
    ):
        for model in write_models(Path(work)):
            rounds = [
                (
                    fresh.submit(by_pyvista, model).result(),
                    by_pelure(arguments.pelure, model),
                    by_pelure(arguments.pelure, model, "--engine", "raster"),
                )
                for _ in range(arguments.rounds)
            ]
            peer, own, raster = map(statistics.median, zip(*rounds, strict=True))
            print(f"| {model.name} | {peer:.2f} s | {own:.2f} s | {peer / own:.1f} ", end="")
            print(f"| {raster:.2f} s ({peer / raster:.1f}) |")


if __name__ == "__main__":
    main()
