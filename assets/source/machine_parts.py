"""Gears, shafts, bearings and bolts, in millimetres about the z axis."""

from __future__ import annotations

import cmath
import math

from glb import Material, Node, Shape
from outlines import circle, involute_teeth
from solids import Profile, Surface, flipped, lathe, lifted, loft, plate, prism, sphere, tube

STEEL = Material("steel", (0.72, 0.75, 0.8), metallic=0.8, roughness=0.35)
DARK_STEEL = Material("dark steel", (0.07, 0.08, 0.1), metallic=0.6, roughness=0.4)
CHROME = Material("chrome", (0.85, 0.86, 0.88), metallic=1, roughness=0.25)
BRASS = Material("brass", (0.85, 0.58, 0.16), metallic=0.8, roughness=0.4)

# The clearance between a shaft and a bore, whose facets would otherwise cross.
GAP = 0.1
MODULE = 3
HELIX_SLOPE = math.tan(math.radians(18))
BEARING_BORE, BEARING_RADIUS, BEARING_WIDTH = 12, 27, 13
BALLS, BALL_RADIUS, BALL_ORBIT = 11, 4.4, 19.5


def pitch_radius(teeth: int) -> float:
    return MODULE * teeth / 2


def pinion(teeth: int, width: float, bore: float, hand: int) -> Surface:
    """A solid helical gear about z = 0. Gears that mesh have opposite hands, 1 and -1."""
    twist = hand * HELIX_SLOPE / pitch_radius(teeth)
    outline, hole = involute_teeth(teeth, MODULE), circle(bore)
    levels = [-width / 2, width / 2] if abs(twist * width) < 0.2 else [-width / 2, 0, width / 2]
    sections = [([it * cmath.rect(1, twist * z) for it in outline], z) for z in levels]
    (back, low), (front, high) = sections[0], sections[-1]
    faces = plate(front, [hole], high) + flipped(plate(back, [hole], low))
    return loft(sections) + faces + loft([(hole, high), (hole, low)])


def wheel(teeth: int, width: float, bore: float, hand: int) -> Surface:
    """A large gear: a toothed rim, a web with six holes, and a hub."""
    rim, hub = pitch_radius(teeth) - 3.5 * MODULE, bore + 8
    holes = [circle((rim - hub) * 0.36, it, 24) for it in circle((rim + hub) / 2, sides=6)]
    web = prism(circle(rim), [circle(hub), *holes], -width / 6, width / 6)
    return pinion(teeth, width, rim, hand) + web + lathe(tube(bore, hub, -width / 2, width / 2, 1))


def shaft(back: float, front: float, shoulder: float, radius: float) -> Surface:
    """It has `radius` between z = -shoulder and shoulder, and fits the bearings beyond."""

    def half(end: float) -> Profile:
        journal = [(BEARING_BORE, shoulder), (BEARING_BORE, end - 1.5)]
        return [(radius, shoulder), *journal, (BEARING_BORE - 1.5, end), (0, end)]

    return lathe([(r, -z) for r, z in reversed(half(-back))] + half(front))


def key(low: float, high: float) -> Surface:
    """The bar that locks a pulley to a shaft's end."""
    outline = [complex(x, BEARING_BORE + y) for x, y in [(-3, -3), (3, -3), (3, 2.5), (-3, 2.5)]]
    return prism(outline, [], low, high)


def bearing() -> list[Node]:
    """A ball bearing's parts, about z = 0."""
    half = BEARING_WIDTH / 2
    outer = lathe(tube(BALL_ORBIT + 4, BEARING_RADIUS, -half, half, 0.8))
    inner = lathe(tube(BEARING_BORE + GAP, BALL_ORBIT - 4, -half, half, 0.6))
    cage = lathe(tube(BALL_ORBIT - 1.6, BALL_ORBIT + 1.6, -1.2, 1.2, 0.4), sides=24)
    ball = Shape("ball", sphere(BALL_RADIUS, 16), CHROME)
    places = enumerate(circle(BALL_ORBIT, sides=BALLS), 1)
    return [
        Node("outer race", Shape("outer race", outer, DARK_STEEL)),
        Node("inner race", Shape("inner race", inner, DARK_STEEL)),
        Node("cage", Shape("cage", cage, BRASS)),
        Node("balls", children=[Node(f"ball {n}", ball, at=lifted(it, 0)) for n, it in places]),
    ]


def bolt(length: float) -> Shape:
    """A hexagonal head on a washer at z = 0, and a shank that runs down z."""
    head = lathe([(5.8, 1.2), (5.8, 5), (4.6, 6), (0, 6)], sides=6)
    shank: Profile = [(0, -length), (2.2, -length), (3, 0.8 - length), (3, 0)]
    washer: Profile = [(6.4, 0), (6.4, 1.2), (0, 1.2)]
    return Shape("bolt", head + lathe(shank + washer, sides=24), DARK_STEEL)


def nut() -> Shape:
    """It hangs below z = 0."""
    return Shape("nut", prism(circle(5.8, sides=6), [circle(3, sides=24)], -5, 0), DARK_STEEL)
