#!/usr/bin/env python3
"""Writes assets/gearbox.glb: a two-stage helical reducer in a see-through casing."""

from __future__ import annotations

import cmath
import math
from pathlib import Path

import casing
import machine_parts as parts
from glb import Material, Node, Shape, encode
from machine_parts import DARK_STEEL, GAP, STEEL, pitch_radius
from outlines import Disc
from solids import Surface, lifted

HOUSING = Material("blue glass", (0.03, 0.42, 0.9), metallic=0, roughness=0.25, alpha=0.24)
COVER = Material("clear glass", (0.02, 0.25, 0.55), metallic=0, roughness=0.2, alpha=0.11)
PAINT = Material("slate paint", (0.06, 0.1, 0.17), metallic=0.1, roughness=0.5)
FAST = Material("amber", (1, 0.6, 0.005), metallic=0, roughness=0.38)
SLOW = Material("vermilion", (1, 0.12, 0.005), metallic=0, roughness=0.38)

# Each stage's teeth, and the way from its pinion's axis to its wheel's.
FAST_PINION, FAST_WHEEL, FAST_HEADING = 16, 44, math.radians(146)
SLOW_PINION, SLOW_WHEEL, SLOW_HEADING = 18, 54, math.radians(198)
FAST_Z, SLOW_Z = -20, 19

INPUT = 0j
LAY = INPUT + cmath.rect(pitch_radius(FAST_PINION + FAST_WHEEL), FAST_HEADING)
OUTPUT = LAY + cmath.rect(pitch_radius(SLOW_PINION + SLOW_WHEEL), SLOW_HEADING)
CAVITY: list[Disc] = [
    (INPUT, 48),
    (LAY, pitch_radius(FAST_WHEEL) + 10),
    (OUTPUT, pitch_radius(SLOW_WHEEL) + 10),
]
# The z where the cover meets the housing, and the y that the feet stand on.
JOINT, GROUND = 22, -100
SHAFT_RADIUS, SHORT_END, LONG_END = 14.5, 57, 98


def part(name: str, surface: Surface, material: Material, z: float = 0, turn: float = 0) -> Node:
    return Node(name, Shape(name, surface, material), at=(0, 0, z), turn=turn)


def stage(
    name: str, teeth: tuple[int, int], heading: float, z: float, material: Material
) -> tuple[Node, Node]:
    """A pinion with a tooth towards its wheel, and the wheel with a gap to take it."""
    pinion = parts.pinion(teeth[0], 32, SHAFT_RADIUS + GAP, hand=1)
    wheel = parts.wheel(teeth[1], 28, SHAFT_RADIUS + GAP, hand=-1)
    return (
        part(f"{name} pinion", pinion, material, z, heading),
        part(f"{name} wheel", wheel, material, z, heading + math.pi + math.pi / teeth[1]),
    )


def gear_train() -> list[Node]:
    fast = stage("first", (FAST_PINION, FAST_WHEEL), FAST_HEADING, FAST_Z, FAST)
    slow = stage("second", (SLOW_PINION, SLOW_WHEEL), SLOW_HEADING, SLOW_Z, SLOW)
    bearing, bearing_z = parts.bearing(), casing.DEPTH + parts.BEARING_WIDTH / 2
    key = Shape("key", parts.key(LONG_END - 28, LONG_END - 6), DARK_STEEL)

    def axle(name: str, axis: complex, front: float, gears: list[Node]) -> Node:
        shaft = parts.shaft(-SHORT_END, front, casing.DEPTH, SHAFT_RADIUS)
        children = [part(f"{name} shaft", shaft, STEEL), *gears]
        children += [Node(f"{name} key", key)] if front == LONG_END else []
        for side, z in [("front", bearing_z), ("back", -bearing_z)]:
            children.append(Node(f"{name} {side} bearing", children=bearing, at=(0, 0, z)))
        return Node(name, children=children, at=lifted(axis, 0))

    return [
        axle("input", INPUT, LONG_END, [fast[0]]),
        axle("intermediate", LAY, SHORT_END, [fast[1], slow[0]]),
        axle("output", OUTPUT, LONG_END, [slow[1]]),
    ]


def shells() -> Node:
    housing = casing.mirrored(casing.shell(CAVITY, -JOINT, open_axes=[]))
    cover = casing.shell(CAVITY, JOINT, open_axes=[INPUT, OUTPUT])
    foot = casing.foot(CAVITY, GROUND, -36, JOINT - 16)
    children = [part("housing", housing, HOUSING), part("cover", cover, COVER)]
    return Node("casing", children=[*children, part("foot", foot, PAINT)])


def fasteners() -> Node:
    grip = casing.FLANGE_THICKNESS
    bolt, nut = parts.bolt(2 * grip + 8), parts.nut()
    children: list[Node] = []
    for number, place in enumerate(casing.bolt_places(CAVITY), 1):
        children.append(Node(f"bolt {number}", bolt, at=lifted(place, JOINT + grip), turn=number))
        children.append(Node(f"nut {number}", nut, at=lifted(place, JOINT - grip)))
    return Node("fasteners", children=children)


def main() -> None:
    # glTF is in metres.
    root = Node("gearbox", children=[shells(), *gear_train(), fasteners()], scale=0.001)
    (Path(__file__).resolve().parent.parent / "gearbox.glb").write_bytes(encode(root))


if __name__ == "__main__":
    main()
