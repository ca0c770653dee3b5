"""Makes the benchmark's own scenes: see-through spheres at random places in a box."""

import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

SETTINGS = """version = 1
image = { size = [1280, 720], background = [0.1, 0.12, 0.16], color_space = "raw", antialias = 1 }
camera = { eye = [0.2, 0.3, 1.9], at = [0, 0, 0], fovy = 40, near = 0.5, far = 5 }
light = [
    { type = "ambient", color = [0.25, 0.25, 0.25] },
    { type = "directional", direction = [-0.3, -0.5, -0.8], color = [0.7, 0.7, 0.7] },
]
"""
#: Brings the whole box into view: 1,024 spheres then make about five million fragments.
SCALE = 0.55
LOOK = "specular = [0.3, 0.3, 0.3], shininess = 32"
VERTEX = np.dtype([("position", "<f4", 3), ("normal", "<f4", 3), ("color", "u1", 4)])
FACE = np.dtype([("count", "u1"), ("corners", "<i4", 3)])


@dataclass(frozen=True)
class Spheres:
    centres: np.ndarray
    radii: np.ndarray
    #: RGBA from 0 to 1.
    colors: np.ndarray

    @classmethod
    def random(cls, count: int) -> "Spheres":
        random = np.random.default_rng(1)
        return cls(
            centres=random.uniform(-1, 1, (count, 3)) * (1.4, 0.8, 0.8) * SCALE,
            radii=random.uniform(0.05, 0.14, count) * SCALE,
            colors=random.uniform((0.1, 0.1, 0.1, 0.1), (1, 1, 1, 0.3), (count, 4)),
        )


def icosphere() -> tuple[np.ndarray, np.ndarray]:
    """The points and the 320 triangles of a unit sphere."""
    golden = (1 + 5**0.5) / 2
    signs = itertools.product((1, -1), (golden, -golden), range(3))
    corners = [np.roll((0, a, b), turn) for a, b, turn in signs]
    # A face is three corners that are all an edge's length, 2, apart.
    faces = np.array([
        face if np.linalg.det(face) > 0 else face[::-1]
        for face in itertools.combinations(corners, 3)
        if all(np.linalg.norm(a - b) < 2.1 for a, b in itertools.combinations(face, 2))
    ])
    for _ in range(2):
        a, b, c = (faces / np.linalg.norm(faces, axis=2, keepdims=True)).transpose(1, 0, 2)
        quarters = [(a, a + b, c + a), (b, b + c, a + b), (c, c + a, b + c), (a + b, b + c, c + a)]
        faces = np.array(quarters).transpose(2, 0, 1, 3).reshape(-1, 3, 3)
    faces /= np.linalg.norm(faces, axis=2, keepdims=True)
    points, indices = np.unique(faces.reshape(-1, 3).round(9), axis=0, return_inverse=True)
    return points, indices.reshape(-1, 3)


def write_ply(path: Path, spheres: Spheres) -> None:
    points, triangles = icosphere()
    count = len(spheres.radii)
    vertices = np.zeros((count, len(points)), VERTEX)
    vertices["position"] = spheres.centres[:, None] + spheres.radii[:, None, None] * points
    vertices["normal"] = points
    vertices["color"] = (spheres.colors[:, None] * 255).round()
    faces = np.zeros((count, len(triangles)), FACE)
    faces["count"] = 3
    faces["corners"] = triangles + len(points) * np.arange(count)[:, None, None]
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {vertices.size}",
        *(f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")),
        *(f"property uchar {name}" for name in ("red", "green", "blue", "alpha")),
        f"element face {faces.size}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    path.write_bytes("\n".join(header).encode() + vertices.tobytes() + faces.tobytes())


def as_one_mesh(folder: Path, count: int) -> Path:
    """A scene file of `count` spheres in one PLY file."""
    scene = folder / f"spheres-{count}.toml"
    model = scene.with_suffix(".ply")
    write_ply(model, Spheres.random(count))
    scene.write_text(f'{SETTINGS}[[object]]\nfile = "{model.name}"\nmaterial = {{ {LOOK} }}\n')
    return scene


def as_parts(folder: Path, count: int) -> Path:
    """A scene file of `count` smaller spheres, each a part of its own."""
    write_ply(folder / "ball.ply", Spheres(np.zeros((1, 3)), np.ones(1), np.ones((1, 4))))
    spheres = Spheres.random(count)
    objects = (
        f'[[object]]\nfile = "ball.ply"\nscale = {radius / 3}\ntranslate = {centre.tolist()}\n'
        f"material = {{ color = {color.tolist()}, {LOOK} }}\n"
        for centre, radius, color in zip(spheres.centres, spheres.radii, spheres.colors)
    )
    scene = folder / f"parts-{count}.toml"
    scene.write_text(SETTINGS + "".join(objects))
    return scene
