"""Triangles that fill an outline with holes, by clipping ears."""

from __future__ import annotations

from outlines import Outline, edges

Triangle = tuple[complex, complex, complex]

EPSILON = 1e-9


def triangulate(outline: Outline, holes: list[Outline]) -> list[Triangle]:
    ring = list(outline)
    for index, hole in enumerate(holes):
        ring = _bridged(ring, hole[::-1], holes[index:])
    triangles: list[Triangle] = []
    while len(ring) > 2:
        corners = [(ring[i - 2], ring[i - 1], ring[i]) for i in range(len(ring))]
        # The shortest cut first, which leaves the fewest slivers.
        order = sorted(range(len(ring)), key=lambda i: abs(ring[i] - ring[i - 2]))
        ear = next(i for i in order if _is_ear(corners[i], ring))
        triangles.append(corners[ear])
        del ring[ear - 1]
    return triangles


def _turn(a: complex, b: complex, c: complex) -> float:
    """Positive if c is to the left of the line from a to b."""
    return ((b - a).conjugate() * (c - a)).imag


def _is_ear(corner: Triangle, ring: Outline) -> bool:
    a, b, c = corner
    return _turn(a, b, c) > EPSILON and not any(
        _turn(c, a, p) > -EPSILON and _turn(a, b, p) > -EPSILON and _turn(b, c, p) > -EPSILON
        for p in ring
        if p not in corner
    )


def _bridged(ring: Outline, hole: Outline, obstacles: list[Outline]) -> Outline:
    """One ring that goes out to `hole`, round it and back, by the shortest free way."""
    walls = [edge for outline in [ring, *obstacles] for edge in edges(outline)]

    def is_free(a: complex, b: complex) -> bool:
        return ring.count(a) == 1 and not any(
            _turn(a, b, c) * _turn(a, b, d) < 0 and _turn(c, d, a) * _turn(c, d, b) < 0
            for c, d in walls
        )

    pairs = sorted((abs(a - b), i, j) for i, a in enumerate(ring) for j, b in enumerate(hole))
    i, j = next((i, j) for _, i, j in pairs if is_free(ring[i], hole[j]))
    return ring[: i + 1] + hole[j:] + hole[: j + 1] + ring[i:]
