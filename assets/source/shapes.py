#!/usr/bin/env python3
"""Writes assets/shapes/: the plain models and the textures that the example scenes use."""

from __future__ import annotations

import math
import struct
import zlib
from collections.abc import Callable
from pathlib import Path

from outlines import Outline, circle
from solids import Surface, Vector, lathe, prism, sphere

Color = tuple[int, int, int, int]

TEXTURE_SIDE = 64


def obj(surface: Surface) -> bytes:
    """With the surface's z axis as y, and no normals, so that a scene says how they are made."""
    numbers: dict[Vector, int] = {}
    faces = [[numbers.setdefault(it, len(numbers) + 1) for it in face] for face in surface]
    lines = [f"v {y:g} {z:g} {x:g}" for x, y, z in numbers]
    lines += ["f " + " ".join(map(str, face)) for face in faces]
    return "".join(f"{line}\n" for line in lines).encode()


def png(color_at: Callable[[float, float], Color]) -> bytes:
    """`color_at` takes coordinates from -1 to 1."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    steps = [(2 * step + 1) / TEXTURE_SIDE - 1 for step in range(TEXTURE_SIDE)]
    rows = (b"\0" + bytes(channel for x in steps for channel in color_at(x, y)) for y in steps)
    header = struct.pack(">IIBBBBB", TEXTURE_SIDE, TEXTURE_SIDE, 8, 6, 0, 0, 0)
    chunks = [b"IHDR" + header, b"IDAT" + zlib.compress(b"".join(rows), 9), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, chunks))


def tile(x: float, y: float) -> Color:
    return (84, 110, 148, 255) if abs(x) + abs(y) > 1.4 else (236, 232, 222, 255)


def lattice(x: float, y: float) -> Color:
    """Rings that touch their neighbours, with alpha that falls off on both sides."""
    alpha = max(0, 1 - abs(math.hypot(x, y) - 0.92) / 0.3)
    return (255, 255, 255, round(255 * alpha))


def main() -> None:
    section = [(0.75 + it.real, it.imag) for it in circle(0.25, sides=16)]
    square: Outline = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]
    files = {
        "ball.obj": obj(sphere(1, 48)),
        "coarse-ball.obj": obj(sphere(1, 16)),
        "ring.obj": obj(lathe(section + section[:1], sides=48)),
        "cube.obj": obj(prism(square, [], -1, 1)),
        "tile.png": png(tile),
        "lattice.png": png(lattice),
    }
    folder = Path(__file__).resolve().parent.parent / "shapes"
    folder.mkdir(exist_ok=True)
    for name, contents in files.items():
        (folder / name).write_bytes(contents)


if __name__ == "__main__":
    main()
