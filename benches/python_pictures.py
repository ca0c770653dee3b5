"""Times see-through pictures from Python, by pelure and by PyVista with depth peeling.

Each gets the same arrays and colours at an opacity of 0.3, keeps one scene, and gives each view of
one turn as a NumPy array, with one sample to a pixel. Each runs in a process of its own. The time
runs from the arrays to the last picture, so it holds the device's start but not the imports.

It needs a release build of the package, and python/requirements.txt.
"""

import argparse
import multiprocessing
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyvista
import trimesh
from PIL import Image

import pelure

OPACITY = 0.3
ELEVATION = 25
#: The share of the picture's width or height that pelure gives the model.
FILL = 0.9
COLORS = ("#f5a033", "#4b9fe8", "#5cc078", "#ee6a5f", "#a989e0", "#3fc4c8")


@dataclass(frozen=True)
class Job:
    #: Each part's vertices, faces and colour.
    parts: list[tuple[np.ndarray, np.ndarray, str]]
    size: tuple[int, int]
    azimuths: list[float]
    #: For each azimuth: the eye, the point looked at, and half of what the height spans.
    cameras: list[tuple[np.ndarray, np.ndarray, float]]


def camera_like_pelures(points: np.ndarray, azimuth: float, aspect: float) -> tuple:
    turn, tilt = np.radians([azimuth, ELEVATION])
    back = np.array([np.sin(turn) * np.cos(tilt), np.sin(tilt), np.cos(turn) * np.cos(tilt)])
    right = np.array([np.cos(turn), 0, -np.sin(turn)])
    axes = np.array([right, np.cross(back, right), back])
    seen = points @ axes.T
    span, at = np.ptp(seen, axis=0), (seen.min(axis=0) + seen.max(axis=0)) / 2 @ axes
    return at + back * 2 * span.max(), at, max(span[0] / aspect, span[1]) / FILL / 2


def by_pelure(job: Job, engine: str | None) -> list[np.ndarray]:
    scene = pelure.Scene()
    for vertices, faces, color in job.parts:
        scene.add_mesh(vertices, faces, color=color, opacity=OPACITY)
    draw = partial(pelure.render, scene, size=job.size, ortho=True, antialias=1, engine=engine)
    return [np.asarray(draw(view=(azimuth, ELEVATION))) for azimuth in job.azimuths]


def by_pyvista(job: Job, peels: int) -> list[np.ndarray]:
    plotter = pyvista.Plotter(off_screen=True, window_size=list(job.size))
    plotter.disable_anti_aliasing()
    for vertices, faces, color in job.parts:
        mesh = pyvista.PolyData.from_regular_faces(vertices, faces)
        plotter.add_mesh(mesh, color=color, opacity=OPACITY)
    plotter.enable_parallel_projection()
    plotter.enable_depth_peeling(number_of_peels=peels, occlusion_ratio=0)
    pictures = []
    for eye, at, scale in job.cameras:
        plotter.camera_position = [eye, at, (0, 1, 0)]
        plotter.camera.parallel_scale = scale
        plotter.render()
        pictures.append(plotter.screenshot())
    if not plotter.renderer.GetLastRenderingUsedDepthPeeling():
        raise SystemExit("PyVista could not use depth peeling")
    return pictures


#: VTK takes no value for "until nothing is left", but it stops early when that happens.
CONTENDERS = {
    "PyVista, every layer": partial(by_pyvista, peels=200),
    "PyVista, its default 4 peels": partial(by_pyvista, peels=4),
    "pelure": partial(by_pelure, engine=None),
    "pelure, raster": partial(by_pelure, engine="raster"),
}


def timed(draw: Callable[[Job], list[np.ndarray]], job: Job) -> tuple[float, np.ndarray]:
    start = time.perf_counter()
    pictures = draw(job)
    return time.perf_counter() - start, np.array(pictures[-1][..., :3])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    gearbox = Path(__file__).parents[1] / "assets" / "gearbox.glb"
    parser.add_argument("model", nargs="?", type=Path, default=gearbox)
    parser.add_argument("--count", type=int, default=100)
    parser.add_argument("--size", type=int, nargs=2, default=(800, 600))
    parser.add_argument("--output", help="a PNG file for each one's last picture, side by side")
    arguments = parser.parse_args()

    meshes = trimesh.load_scene(arguments.model).dump()
    parts = [
        (np.array(mesh.vertices), np.array(mesh.faces), COLORS[index % len(COLORS)])
        for index, mesh in enumerate(meshes)
    ]
    (width, height), points = arguments.size, np.concatenate([part[0] for part in parts])
    azimuths = np.linspace(35, 395, arguments.count, endpoint=False).tolist()
    cameras = [camera_like_pelures(points, azimuth, width / height) for azimuth in azimuths]
    job = Job(parts, (width, height), azimuths, cameras)

    triangles = sum(len(part[1]) for part in parts)
    print(f"{arguments.count} pictures at {width}x{height} of {triangles:,} triangles")
    print(f"{'':30}{'seconds':>8}{'speed':>8}{'covered':>9}")
    results = []
    for name, draw in CONTENDERS.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            seconds, picture = process.submit(timed, draw, job).result()
        results.append((seconds, picture))
        covered = (picture != picture[0, 0]).any(axis=2).mean()
        print(f"{name:30}{seconds:8.2f}{results[0][0] / seconds:7.1f}x{covered:9.1%}", flush=True)
    if arguments.output:
        Image.fromarray(np.hstack([picture for _, picture in results])).save(arguments.output)


if __name__ == "__main__":
    main()
