"""Closed outlines in the plane. Points are complex numbers, and outlines run counter-clockwise."""

from __future__ import annotations

import cmath
import math
from itertools import pairwise

Outline = list[complex]
Disc = tuple[complex, float]

PRESSURE_ANGLE = math.radians(20)
FLANK_POINTS = 4
HULL_STEP = math.radians(6)


def circle(radius: float, centre: complex = 0, sides: int = 40) -> Outline:
    return [centre + cmath.rect(radius, math.tau * side / sides) for side in range(sides)]


def edges(outline: Outline) -> list[tuple[complex, complex]]:
    return list(pairwise(outline + outline[:1]))


def involute_teeth(teeth: int, module: float) -> Outline:
    """A gear's outline, with the middle of one tooth on the x axis."""
    pitch = module * teeth / 2
    base, root, tip = pitch * math.cos(PRESSURE_ANGLE), pitch - 1.25 * module, pitch + module

    def unwound(radius: float) -> float:
        angle = math.acos(min(base / radius, 1))
        return math.tan(angle) - angle

    radii = [root + (tip - root) * step / (FLANK_POINTS - 1) for step in range(FLANK_POINTS)]
    half_width = math.pi / (2 * teeth) + unwound(pitch)
    flank = [cmath.rect(radius, unwound(radius) - half_width) for radius in radii]
    tooth = flank + [point.conjugate() for point in reversed(flank)]
    return [point * turn for turn in circle(1, sides=teeth) for point in tooth]


def belt(discs: list[Disc], offset: float) -> Outline:
    """A belt round `discs`, which run counter-clockwise. Every offset gives as many points."""

    def normal_between(first: Disc, second: Disc) -> float:
        distance, heading = cmath.polar(second[0] - first[0])
        return heading - math.acos((first[1] - second[1]) / distance)

    points: Outline = []
    for index, disc in enumerate(discs):
        start = normal_between(discs[index - 1], disc)
        arc = (normal_between(disc, discs[(index + 1) % len(discs)]) - start) % math.tau
        steps = math.ceil(arc / HULL_STEP)
        angles = (start + arc * step / steps for step in range(steps + 1))
        points += [disc[0] + cmath.rect(disc[1] + offset, angle) for angle in angles]
    return points


def spaced_along(outline: Outline, count: int) -> list[complex]:
    """`count` points at equal distances round `outline`."""
    spacing = sum(abs(end - start) for start, end in edges(outline)) / count
    points: list[complex] = []
    ahead = spacing / 2
    for start, end in edges(outline):
        length = abs(end - start)
        while ahead < length:
            points.append(start + (end - start) * ahead / length)
            ahead += spacing
        ahead -= length
    return points
