"""Surfaces swept from outlines along z, and their meshes."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

from outlines import Outline, circle, edges
from triangulation import triangulate

Vector = tuple[float, float, float]
# Convex faces, each counter-clockwise from outside.
Surface = list[list[Vector]]
# Pairs of a radius and a z. The outside is on the right as the radius runs right and z up.
Profile = list[tuple[float, float]]

CREASE_COSINE = math.cos(math.radians(35))


@dataclass
class Mesh:
    positions: list[Vector] = field(default_factory=list)
    normals: list[Vector] = field(default_factory=list)
    indices: list[int] = field(default_factory=list)


def lifted(point: complex, z: float) -> Vector:
    return (round(point.real, 5), round(point.imag, 5), round(z, 5))


def flipped(surface: Surface) -> Surface:
    return [face[::-1] for face in surface]


def loft(sections: list[tuple[Outline, float]]) -> Surface:
    """A skin over outlines of one length, each at its z."""
    quads = (
        [lifted(a, low), lifted(b, low), lifted(d, high), lifted(c, high)]
        for (lower, low), (upper, high) in pairwise(sections)
        for (a, b), (c, d) in zip(edges(lower), edges(upper), strict=True)
    )
    # Corners on the axis coincide, which leaves a triangle or nothing.
    faces = (list(dict.fromkeys(quad)) for quad in quads)
    return [face for face in faces if len(face) > 2]


def lathe(profile: Profile, centre: complex = 0, sides: int = 40) -> Surface:
    return loft([(circle(radius, centre, sides), z) for radius, z in profile])


def plate(outline: Outline, holes: list[Outline], z: float) -> Surface:
    """A flat face that looks up z."""
    return [[lifted(point, z) for point in corners] for corners in triangulate(outline, holes)]


def prism(outline: Outline, holes: list[Outline], low: float, high: float) -> Surface:
    surface = plate(outline, holes, high) + flipped(plate(outline, holes, low))
    for wall in [outline, *(hole[::-1] for hole in holes)]:
        surface += loft([(wall, low), (wall, high)])
    return surface


def tube(inner: float, outer: float, low: float, high: float, chamfer: float) -> Profile:
    """A ring's closed profile, with its outer edges chamfered."""
    lower = [(inner, low), (outer - chamfer, low), (outer, low + chamfer)]
    upper = [(outer, high - chamfer), (outer - chamfer, high), (inner, high)]
    return lower + upper + lower[:1]


def sphere(radius: float, sides: int) -> Surface:
    angles = [math.tau * step / sides for step in range(sides // 2 + 1)]
    return lathe([(radius * math.sin(it), -radius * math.cos(it)) for it in angles], sides=sides)


def meshed(surface: Surface) -> Mesh:
    """Indexed triangles, with normals that are smooth except across creases."""
    areas = [_area_vector(face) for face in surface]
    around: defaultdict[Vector, list[Vector]] = defaultdict(list)
    for face, area in zip(surface, areas, strict=True):
        for corner in face:
            around[corner].append(area)

    mesh = Mesh()
    vertices: dict[tuple[Vector, Vector], int] = {}
    for face, area in zip(surface, areas, strict=True):
        keys = [(corner, _smoothed(area, around[corner])) for corner in face]
        first, *rest = (vertices.setdefault(key, len(vertices)) for key in keys)
        for second, third in pairwise(rest):
            mesh.indices += [first, second, third]
    mesh.positions = [position for position, _ in vertices]
    mesh.normals = [normal for _, normal in vertices]
    return mesh


def _smoothed(own: Vector, neighbours: list[Vector]) -> Vector:
    def is_alike(other: Vector) -> bool:
        dot = sum(a * b for a, b in zip(own, other, strict=True))
        return dot > CREASE_COSINE * math.hypot(*own) * math.hypot(*other)

    total = _sum([other for other in neighbours if is_alike(other)])
    x, y, z = (round(part / math.hypot(*total), 5) for part in total)
    return (x, y, z)


def _area_vector(face: list[Vector]) -> Vector:
    sides = pairwise(face + face[:1])
    return _sum([(y * w - z * v, z * u - x * w, x * v - y * u) for (x, y, z), (u, v, w) in sides])


def _sum(vectors: list[Vector]) -> Vector:
    x, y, z = (math.fsum(parts) for parts in zip(*vectors, strict=True))
    return (x, y, z)
