import copy
import math

import build123d as bd
import numpy as np
import pytest

import pelure
from support import SIZE, assert_same, drawn_by_program


def test_a_shape_gives_the_picture_of_its_step_file():
    shape = bd.Box(30, 20, 10) - bd.Cylinder(5, 10)
    shape.color = bd.Color("orange")
    bd.export_step(shape, "block.step")
    expected = drawn_by_program("block.step", "--size", "96x64", "--edges")
    assert_same(pelure.render(shape, size=SIZE, edges=True), expected, levels=1)
    summary = pelure.info(shape, segments=360)
    assert summary["units"] == "mm"
    assert summary["parts"][0]["volume"] == pytest.approx(6000 - 250 * math.pi, rel=1e-4)


@pytest.fixture
def assembly():
    box = bd.Solid.make_box(1, 2, 3)
    left, right = (copy.copy(box).locate(bd.Pos(x, 0, 0)) for x in (-5, 5))
    left.label, right.label, left.color = "gauche é", "right", bd.Color(1, 0.4, 0, 0.5)
    pair = bd.Compound(label="pair", children=[left, right], color=bd.Color(0, 0, 1))
    pair.locate(bd.Location((0, 0, 10), (0, 0, 90)))
    return bd.Compound(label="all", children=[pair])


def test_an_assembly_keeps_its_labels_colours_and_places(assembly):
    parts = pelure.load(assembly).parts
    assert [(it.groups, it.name, it.color, it.opacity) for it in parts] == [
        (("all", "pair"), "gauche é", "#ff6600", 0.5),
        (("all", "pair"), "right", "#0000ff", 1),
    ]
    bounds = [part["bounds"] for part in pelure.info(assembly)["parts"]]
    assert np.allclose(bounds, [[(-2, -5, 10), (0, -4, 13)], [(-2, 5, 10), (0, 6, 13)]])


def test_a_child_is_drawn_alone_in_its_place(assembly):
    summary = pelure.info(assembly.children[0].children[1])
    assert np.allclose(summary["bounds"], [(-2, 5, 10), (0, 6, 13)])


def test_builders_lists_sketches_and_curves_are_drawn():
    with bd.BuildPart() as builder:
        bd.Box(1, 2, 3)
    assert pelure.info(builder)["area"] == pytest.approx(22)
    assert pelure.info(builder.faces().filter_by(bd.Axis.Z))["area"] == pytest.approx(4)
    assert pelure.info(bd.Rectangle(2, 3))["area"] == pytest.approx(6)
    outline = bd.Polyline((0, 0), (4, 0), (4, 3))
    assert pelure.info(outline)["lines"] == 2
    assert pelure.info(bd.Helix(pitch=1, height=10, radius=2))["lines"] >= 10 * 40
    both = pelure.info(bd.Compound([bd.Box(1, 1, 1), outline, bd.Sphere(1)]))
    assert (both["lines"], both["bounds"][1]) == (2, pytest.approx([4, 3, 1], abs=0.01))


def test_what_cannot_be_drawn_is_refused():
    for empty in (bd.Part(), bd.Box(1, 1, 1) - bd.Box(2, 2, 2)):
        with pytest.raises(pelure.Error, match="empty"):
            pelure.render(empty)
    with pytest.raises(pelure.Error, match="Plane"):
        pelure.render(bd.Plane.XY)
