"""Writes the models that `loads.py` times."""

import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]
Triangles = NDArray[np.int64]
Mesh = tuple[Points, Triangles]

CUBE_CORNERS = np.array([[bits & 1, bits >> 1 & 1, bits >> 2] for bits in range(8)], dtype=float)
CUBE_SIDES = np.array(
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]]
)


def halved(quads: Triangles) -> Triangles:
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)


def box(*size: float) -> Mesh:
    return CUBE_CORNERS * size, halved(CUBE_SIDES)


def grid(triangles: int, is_closed: bool) -> tuple[Points, Points, Triangles]:
    """The u and v of a square of points, from 0 to 1, and about so many triangles between them."""
    cells = round((triangles / 2) ** 0.5)
    side = cells if is_closed else cells + 1
    numbers = np.arange(side * side).reshape(side, side)
    shifts = [(0, 0), (-1, 0), (-1, -1), (0, -1)]
    quads = np.stack([np.roll(numbers, it, (0, 1))[:cells, :cells] for it in shifts], axis=-1)
    u, v = np.divmod(numbers.ravel(), side)
    return u / cells, v / cells, halved(quads.reshape(-1, 4))


def on_torus(u: Points, v: Points, ripple: float) -> Points:
    around, across = 2 * np.pi * u, 2 * np.pi * v
    tube = 0.4 + ripple * np.sin(7 * around) * np.sin(5 * across)
    out = 1 + tube * np.cos(across)
    return np.column_stack([out * np.cos(around), tube * np.sin(across), -out * np.sin(around)])


def scan(triangles: int) -> Mesh:
    u, v, faces = grid(triangles, is_closed=True)
    return on_torus(u, v, ripple=0.03), faces


def terrain(triangles: int, height: float, tilt: float = 0) -> Mesh:
    z, x, faces = grid(triangles, is_closed=False)
    hills = np.sin(9 * x) * np.cos(7 * z) + np.sin(31 * x + 17 * z) / 5
    return np.column_stack([x, height * hills + tilt * (x + z), z]), faces


def cloud(points: int) -> Mesh:
    u, v = np.random.default_rng(0).random((2, points))
    return on_torus(u, v, ripple=0), np.zeros((0, 3), dtype=np.int64)


def lattice(count: int) -> Points:
    side = int(np.ceil(np.cbrt(count)))
    return np.column_stack(np.unravel_index(np.arange(count), (side,) * 3)).astype(float)


def rings(count: int, kinds: int) -> tuple[list[Mesh], Points]:
    """Parts of about 64 triangles that do not touch."""
    points, faces = scan(64)
    scales = np.random.default_rng(0).uniform(0.2, 0.33, (kinds, 3))
    return [(points * scale, faces) for scale in scales], lattice(count)


def voxels(count: int) -> tuple[list[Mesh], Points]:
    return [box(1, 1, 1)], lattice(count)


def stack(count: int) -> tuple[list[Mesh], Points]:
    return [box(count, 1, count)], np.outer(np.arange(count), [0.0, 1, 0])


def rods(count: int) -> tuple[list[Mesh], Points]:
    """A bundle along a diagonal, so that all their boxes overlap."""
    axes = np.array([[2, 2, 1], [-2, 1, 2], [1, -2, 2]]) / 3
    side = int(np.ceil(count**0.5))
    points, faces = box(2 * side, 0.7, 0.7)
    places = np.column_stack([np.zeros(count), *np.divmod(np.arange(count), side)])
    return [(points @ axes, faces)], places @ axes


def write_ply(path: Path, mesh: Mesh) -> Path:
    points, faces = mesh
    lines = ["ply", "format binary_little_endian 1.0", f"element vertex {len(points)}"]
    lines += [f"property float {axis}" for axis in "xyz"]
    if len(faces):
        lines += [f"element face {len(faces)}", "property list int int vertex_indices"]
    with path.open("wb") as file:
        file.write("\n".join([*lines, "end_header\n"]).encode())
        points.astype("<f4").tofile(file)
        np.insert(faces, 0, 3, axis=1).astype("<i4").tofile(file)
    return path


def write_stl(path: Path, mesh: Mesh) -> Path:
    points, faces = mesh
    records = np.zeros((len(faces), 50), dtype=np.uint8)
    records[:, 12:48] = points.astype("<f4")[faces].reshape(-1, 9).view(np.uint8)
    with path.open("wb") as file:
        file.write(struct.pack("<80xI", len(faces)))
        records.tofile(file)
    return path


def write_glb(path: Path, assembly: tuple[list[Mesh], Points]) -> Path:
    """The parts take the meshes in turn."""
    meshes, places = assembly
    binary = bytearray()
    accessors: list[dict[str, Any]] = []
    for points, faces in meshes:
        single = points.astype("<f4")
        bounds = {"min": single.min(axis=0).tolist(), "max": single.max(axis=0).tolist()}
        kinds = [
            {"type": "VEC3", "componentType": 5126, "count": len(points), **bounds},
            {"type": "SCALAR", "componentType": 5125, "count": faces.size},
        ]
        for kind, values in zip(kinds, (single, faces.astype("<u4")), strict=True):
            accessors.append({"bufferView": 0, "byteOffset": len(binary), **kind})
            binary += values.tobytes()
    document = {
        "asset": {"version": "2.0"},
        "buffers": [{"byteLength": len(binary)}],
        "bufferViews": [{"buffer": 0, "byteLength": len(binary)}],
        "accessors": accessors,
        "meshes": [
            {"primitives": [{"attributes": {"POSITION": first}, "indices": first + 1}]}
            for first in range(0, len(accessors), 2)
        ],
        "nodes": [
            {"name": f"part {number}", "mesh": number % len(meshes), "translation": place}
            for number, place in enumerate(places.tolist())
        ],
        "scenes": [{"nodes": list(range(len(places)))}],
    }
    text = json.dumps(document).encode()
    chunks = [(b"JSON", text + b" " * (-len(text) % 4)), (b"BIN\0", bytes(binary))]
    body = b"".join(struct.pack("<I", len(data)) + kind + data for kind, data in chunks)
    path.write_bytes(b"glTF" + struct.pack("<II", 2, 12 + len(body)) + body)
    return path


def write_saw(path: Path, corners: int) -> Path:
    """An OBJ file of one face, a circular saw's blade."""
    turns = np.exp(2j * np.pi * np.arange(corners) / corners) * np.resize([1, 1.3], corners)
    points = "".join(f"v {it.real:.8f} {it.imag:.8f} 0\n" for it in turns)
    path.write_text(f"{points}f {' '.join(str(it + 1) for it in range(corners))}\n")
    return path
