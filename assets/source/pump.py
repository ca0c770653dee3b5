"""Writes ../pump.step, a small centrifugal pump, in millimetres. It needs build123d.

The shaft lies along x, and z is up.
"""

from __future__ import annotations

import copy
from pathlib import Path

import build123d as cad

BLUE, TEAL, SLATE = "#2f74d0", "#35a7a0", "#4a5568"
BRASS, STEEL, DARK_STEEL, RED = "#f2a71b", "#c9ced6", "#6b7280", "#e2492f"

GROUND = -104
SHAFT_RADIUS, BEARING_RADIUS = 11, 26
# Points are (x, distance from the shaft's axis).
Outline = list[tuple[float, float]]


def turned(outline: Outline, rounded: dict[tuple[float, float], float] | None = None) -> cad.Part:
    """The outline turned about x, with the `rounded` corners given those radii."""
    face = cad.Face(cad.Wire.make_polygon(outline))
    for corner, radius in (rounded or {}).items():
        face = face.fillet_2d(radius, [face.vertices().sort_by_distance(corner)[0]])
    return cad.revolve(face, cad.Axis.X)


def rod(radius: float, start: float, end: float) -> cad.Part:
    return turned([(start, 0), (start, radius), (end, radius), (end, 0)])


def around(count: int, radius: float, x: float) -> list[cad.Location]:
    """Places on a circle about the shaft, the first at the top."""
    return [cad.Rot(X=360 * i / count) * cad.Pos(x, 0, radius) for i in range(count)]


def part(name: str, shape: cad.Shape, color: str) -> cad.Solid:
    (solid,) = shape.solids()
    solid.label, solid.color = name, cad.Color(color)
    return solid


def repeated(shape: cad.Shape, places: list[cad.Location]) -> list[cad.Shape]:
    """Shallow copies share their geometry, so the file holds it once."""
    return [copy.copy(shape).locate(place) for place in places]


def group(name: str, children: list[cad.Shape]) -> cad.Compound:
    return cad.Compound(label=name, children=children)


COVER_BOLTS = around(6, 68, 28)
FRAME_BOLTS = [place * cad.Rot(Z=180) for place in around(4, 46, -36)]


def bolt() -> cad.Solid:
    """Its head sits on x = 0, and its shank runs down x."""
    head = cad.extrude(cad.Plane.YZ * cad.RegularPolygon(6.9, 6), 5.5)
    return part("bolt", head + rod(4, -16, 0), DARK_STEEL)


def drilled(shape: cad.Part, bolts: list[cad.Location]) -> cad.Part:
    return shape - [place * rod(4, -16, 0) for place in bolts]


def housing() -> cad.Solid:
    upright = cad.Pos(X=-4) * cad.Rot(Y=-90)
    outlet = turned([(60, 0), (60, 17), (112, 17), (112, 32), (121, 32), (121, 0)])
    body = turned([(-28, 0), (-28, 84), (20, 84), (20, 0)], {(-28, 84): 14, (20, 84): 5})
    foot = cad.Pos(-2, 0, GROUND + 20) * cad.Box(22, 76, 40)
    chamber = turned(
        [(-17, 0), (-17, 75), (9, 75), (9, 59), (20, 59), (20, 0)], {(-17, 75): 6, (9, 75): 4}
    )
    hollow = [chamber, rod(SHAFT_RADIUS, -28, -17), upright * rod(12, 60, 121)]
    shell = body + upright * outlet + foot - hollow
    return part("housing", drilled(shell, COVER_BOLTS + FRAME_BOLTS), BLUE)


def cover() -> cad.Solid:
    inside = [(72, 22), (24, 22), (14, 34), (14, 59)]
    outside = [(20, 59), (20, 77), (28, 77), (28, 52), (40, 28), (63, 28), (63, 44), (72, 44)]
    shape = turned(inside + outside, {(24, 22): 10, (40, 28): 8})
    return part("cover", drilled(shape, COVER_BOLTS), TEAL)


def impeller() -> cad.Solid:
    hub = [(-15, 7), (-15, 57), (-11, 57), (-11, 15), (8, 15), (8, 7)]
    edges = [
        cad.Edge.make_three_point_arc((20, 0), (36, 14), (42, 36)),
        cad.Edge.make_line((42, 36), (38.5, 40)),
        cad.Edge.make_three_point_arc((38.5, 40), (33, 17), (19.5, 3.5)),
        cad.Edge.make_line((19.5, 3.5), (20, 0)),
    ]
    vane = cad.Solid.extrude(cad.Plane.YZ.offset(-11) * cad.Face(cad.Wire(edges)), (23, 0, 0))
    return part("impeller", turned(hub) + [place * vane for place in around(7, 0, 0)], BRASS)


def rotor() -> cad.Compound:
    steps = [(-166, 0), (-166, 9), (-164, SHAFT_RADIUS), (-15, SHAFT_RADIUS), (-15, 7), (16, 7)]
    shaft = turned([*steps, (16, 0)])
    nut = turned([(8, 7), (8, 13), (26, 13), (26, 0), (16, 0), (16, 7)], {(26, 13): 10})
    return group("rotor", [part("shaft", shaft, STEEL), impeller(), part("nut", nut, RED)])


def bearings() -> cad.Compound:
    def ring(name: str, inner: float, outer: float) -> cad.Solid:
        blank = turned([(-7, inner), (-7, outer), (7, outer), (7, inner)])
        return part(name, blank - cad.Rot(Y=90) * cad.Torus(18.5, 4.6), RED)

    def bearing(name: str, x: float) -> cad.Compound:
        placed = [it for ring in rings for it in repeated(ring, [cad.Pos(X=x)])]
        return group(name, placed + repeated(ball, around(10, 18.5, x)))

    ball = part("ball", cad.Sphere(4.5), STEEL)
    rings = [ring("inner ring", SHAFT_RADIUS, 15.5), ring("outer ring", 21.5, BEARING_RADIUS)]
    return group("bearings", [bearing("front bearing", -52), bearing("back bearing", -115)])


def frame() -> cad.Solid:
    inside = [(-28, BEARING_RADIUS), (-122, BEARING_RADIUS), (-122, 12), (-128, 12)]
    outside = [(-128, 33), (-36, 33), (-36, 55), (-28, 55)]
    tube = turned(inside + outside, {(-128, 33): 5, (-36, 33): 4})
    leg = cad.Pos(-104, 0, GROUND / 2) * cad.Box(14, 40, -GROUND) - rod(30, -128, -28)
    return part("bearing frame", drilled(tube + leg, FRAME_BOLTS), BLUE)


def base() -> cad.Solid:
    plate = cad.RectangleRounded(190, 130, 14) - [
        cad.Pos(x, y) * cad.Circle(5.5) for x in (-80, 80) for y in (-50, 50)
    ]
    return part("base", cad.Pos(-48, 0, GROUND - 10) * cad.extrude(plate, 10), SLATE)


def main() -> None:
    casing = group("casing", [housing(), cover(), frame()])
    bolts = group("bolts", repeated(bolt(), COVER_BOLTS + FRAME_BOLTS))
    pump = group("pump", [casing, rotor(), bearings(), bolts, base()])
    path = Path(__file__).resolve().parent.parent / "pump.step"
    # A fixed date keeps the file the same from run to run.
    cad.export_step(pump, path, write_pcurves=False, timestamp="2026-01-01T00:00:00")


if __name__ == "__main__":
    main()
