"""The shells that close round the gears, and the feet that they stand on."""

from __future__ import annotations

import math

from machine_parts import BEARING_BORE, BEARING_RADIUS, BEARING_WIDTH
from outlines import Disc, Outline, belt, circle, spaced_along
from solids import Profile, Surface, flipped, lathe, loft, plate, prism

WALL, FILLET = 5, 7
FLANGE_WIDTH, FLANGE_THICKNESS = 16, 7
BOLTS, BOLT_HOLE = 12, 3.3
# From z = 0 to the inside of a shell's floor.
DEPTH = 44
SEAT, BOSS = BEARING_RADIUS + 0.2, BEARING_RADIUS + 6


def bolt_places(cavity: list[Disc]) -> list[complex]:
    return spaced_along(belt(cavity, WALL + FLANGE_WIDTH / 2), BOLTS)


def shell(cavity: list[Disc], rim: float, open_axes: list[complex]) -> Surface:
    """A tub that opens down z at `rim`, with a bearing's seat at the middle of each disc."""
    axes = [centre for centre, _ in cavity]
    outside = [(WALL, rim + FLANGE_THICKNESS), *_fillet(FILLET + WALL)]
    inside = [*reversed(_fillet(FILLET)), (0, rim)]
    surface: Surface = []
    for profile in (outside, inside):
        surface += loft([(belt(cavity, offset), z) for offset, z in profile])
    floor = belt(cavity, -FILLET)
    surface += plate(floor, [circle(BOSS, axis) for axis in axes], DEPTH + WALL)
    surface += flipped(plate(floor, [circle(SEAT, axis) for axis in axes], DEPTH))
    for axis in axes:
        surface += lathe(_boss(is_open=axis in open_axes), axis)
    return surface + _flange(cavity, rim)


def mirrored(surface: Surface) -> Surface:
    return flipped([[(x, y, -z) for x, y, z in face] for face in surface])


def foot(cavity: list[Disc], ground: float, low: float, high: float) -> Surface:
    """A cradle under the shell, from z = `low` to `high`, that stands on y = `ground`."""
    underside = [it for it in belt(cavity, WALL + 0.1) if it.imag < ground + 62]
    underside.sort(key=lambda it: -it.real)
    left, right = underside[-1].real, underside[0].real
    toe = [(8, 10), (26, 10), (26, 0)]
    outline: Outline = [complex(left - out, ground + up) for out, up in toe]
    outline += [complex(right + out, ground + up) for out, up in reversed(toe)]
    return prism(outline + underside, [], low, high)


def _fillet(radius: float) -> Profile:
    angles = [math.pi / 2 * step / 4 for step in range(5)]
    return [(radius * math.cos(a) - FILLET, DEPTH - FILLET + radius * math.sin(a)) for a in angles]


def _boss(is_open: bool) -> Profile:
    inner, outer = DEPTH + BEARING_WIDTH + 2, DEPTH + BEARING_WIDTH + 6
    hole = BEARING_BORE + 0.5 if is_open else 0
    outside: Profile = [(BOSS, DEPTH + WALL), (BOSS, outer - 2), (BOSS - 2, outer), (hole, outer)]
    return [*outside, (hole, inner), (SEAT, inner), (SEAT, DEPTH)]


def _flange(cavity: list[Disc], low: float) -> Surface:
    edge, high = belt(cavity, WALL + FLANGE_WIDTH), low + FLANGE_THICKNESS
    holes = [circle(BOLT_HOLE, place, 11) for place in bolt_places(cavity)]
    surface = plate(edge, [belt(cavity, WALL), *holes], high)
    surface += flipped(plate(edge, [belt(cavity, 0), *holes], low))
    for wall in [edge, *(hole[::-1] for hole in holes)]:
        surface += loft([(wall, low), (wall, high)])
    return surface
