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
    with pytest.raises(pelure.Error, match="Matrix"):
        pelure.render(bd.Matrix())


def test_faces_edges_and_vertices_stand_out_from_their_solid():
    box, above = bd.Box(10, 10, 10), {"size": (200, 200), "view": "top", "ortho": True}

    def color_at(selected, x, y):
        return np.asarray(pelure.render(selected, box, **above))[y, x, :3].astype(int)

    red, green, blue = color_at(box.faces().sort_by(bd.Axis.Z)[0], 100, 100)
    assert red > green > blue + 30
    red, green, blue = color_at(box.edges().filter_by(bd.Axis.X), 100, 8)
    assert red > green + 100
    red, green, blue = color_at(box.vertices(), 6, 6)
    assert blue > red + 100
    assert {it.opacity for it in pelure.load(box, bd.Rectangle(3, 3)).parts} == {1}


def test_planes_axes_and_locations_are_drawn_to_the_models_scale():
    box = bd.Box(100, 100, 100)
    plane = pelure.info(box, bd.Plane.YZ.offset(70))["parts"][1]
    assert np.allclose(plane["bounds"], [(70, -60, -60), (70, 60, 60)])
    axis = pelure.info(box, bd.Axis((0, 5, 0), (1, 0, 0)))["parts"][1]
    assert np.allclose([axis["bounds"][0][0], axis["bounds"][1][0]], [0, 80])
    triad = pelure.info(bd.Location((1, 2, 3)))
    assert (len(triad["parts"]), triad["bounds"][1]) == (3, pytest.approx([1.3, 2.3, 3.3]))
