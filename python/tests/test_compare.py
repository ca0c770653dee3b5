"""Comparing models that a CAD kernel made."""

import math
import subprocess
import sys
from pathlib import Path

import build123d as cad
import pytest

import pelure


def plate(hole=1.5, length=2000, thickness=5):
    return cad.Box(length, 300, thickness) - cad.Pos(100, 50) * cad.Cylinder(hole, 50)


def top_edges(solid):
    return solid.edges().group_by(cad.Axis.Z)[-1]


def bump(height):
    """A free-form sheet, with one of its 81 points raised."""
    grid = [[(10 * x, 10 * y, x * y / 20) for x in range(9)] for y in range(9)]
    grid[3][5] = (50, 30, 0.75 + height)
    return cad.Face.make_surface_from_array_of_points(grid, tol=1e-5, max_deg=3)


def by_the_kernel(old, new):
    """The largest distance round the bump."""
    places = [(u / 80, v / 80) for u in range(22, 58) for v in range(22, 58)]
    return max(old.distance_to(new.position_at(*it)) for it in places)


def block():
    return (
        cad.Box(40, 30, 10)
        - cad.Pos(8, 5) * cad.Cylinder(3, 20)
        - cad.Pos(20, 15) * cad.Box(6, 4, 20)
    )


def halved(solid):
    """With the faces that cross a plane split there."""
    low, high = cad.split(solid, cad.Plane.YZ.offset(7), keep=cad.Keep.BOTH).solids()
    with cad.SkipClean():
        return low + high


EDITS = {
    "hole": lambda: (plate(), plate(hole=1.51), 0.01),
    "thickness": lambda: (plate(), plate(thickness=5.02), 0.01),
    "dimple": lambda: (plate(), plate() - cad.Pos(-700, 9, 2.5) * cad.Box(0.1, 0.1, 0.02), 0.01),
    "large radius": lambda: (cad.Cylinder(900, 20), cad.Cylinder(900.01, 20), 0.01),
    "ball": lambda: (cad.Sphere(50), cad.Sphere(49.99), 0.01),
    "fillet": lambda: (
        cad.Cylinder(400, 20),
        cad.fillet(top_edges(cad.Cylinder(400, 20)), 0.05),
        0.05 * (math.sqrt(2) - 1),
    ),
    "disc": lambda: (cad.Circle(50), cad.Circle(50.01), 0.01),
    "chamfer": lambda: (
        cad.Cylinder(50, 20),
        cad.Rot(0, 0, 11) * cad.chamfer(top_edges(cad.Cylinder(50, 20)), 0.1),
        0.1 / math.sqrt(2),
    ),
    "free-form": lambda: (bump(0), bump(0.02), by_the_kernel(bump(0), bump(0.02))),
}
COPIES = {
    "seam": lambda: (cad.Cylinder(80, 9), cad.Rot(0, 0, 37) * cad.Cylinder(80, 9)),
    "poles": lambda: (cad.Sphere(50), cad.Rot(20, 30, 40) * cad.Sphere(50)),
    "split faces": lambda: (block(), halved(block())),
    "splines": lambda: (block(), block().solid().transform_geometry(cad.Matrix())),
}


def write(old, new):
    for name, shape in [("old", old), ("new", new)]:
        shape.label = "it"
        cad.export_step(shape, f"{name}.step")


def recorded(old, new):
    """What a baseline's record of `old` says of `new`."""
    command = [sys.executable, "-m", "pelure", "test", "--models", "it.step", "--strict"]
    command += ["--size=8x8", "--engine=raster"]
    for source, more in [(old, ["--accept"]), (new, [])]:
        Path("it.step").write_bytes(Path(source).read_bytes())
        ran = subprocess.run(command + more, capture_output=True, text=True, check=False)
    Path("it.step.png").unlink()
    return ran.stderr


def compare(new, old):
    return pelure.compare(new, old, size=(64, 48), engine="raster")


@pytest.mark.parametrize("name", EDITS)
def test_the_least_edit_is_measured(name):
    old, new, deviation = EDITS[name]()
    write(old, new)
    for a, b in [("old.step", "new.step"), ("new.step", "old.step")]:
        (change,) = compare(b, a).changes
        assert change["deviation"] == pytest.approx(deviation, rel=0.03)
        assert "has another shape" in recorded(a, b)


@pytest.mark.parametrize("name", COPIES)
def test_other_faces_on_the_same_surface_are_no_change(name):
    write(*COPIES[name]())
    for a, b in [("old.step", "new.step"), ("new.step", "old.step")]:
        assert compare(b, a).message == "nothing changed"
        assert recorded(a, b) == ""


def test_a_solid_that_was_turned_before_it_was_written_has_only_moved():
    turn = cad.Matrix()
    turn.rotate(cad.Axis((5, 0, 0), (1, 2, 3)), 0.7)
    turned = block().solid().transform_shape(turn)
    write(block(), cad.Pos(50, 0, 0) * turned)
    assert [it["change"] for it in compare("new.step", "old.step").changes] == ["moved"]


def test_the_kernel_s_own_mesh_is_judged_by_its_coarseness():
    solid = cad.fillet(top_edges(block()), 1) + cad.Pos(-8, 0, 5) * cad.Sphere(4)
    write(solid, solid - cad.Pos(0, -8) * cad.Cylinder(0.5, 20))
    cad.export_stl(solid, "mesh.stl", tolerance=0.1, angular_tolerance=0.5)
    same = compare("mesh.stl", "old.step")
    assert same.passed
    assert "coarseness" in same.message
    assert not compare("mesh.stl", "new.step")


def test_two_models_give_their_picture_and_two_folders_their_models():
    write(plate(length=400), plate(hole=2, length=400))
    comparison = pelure.compare("new.step", "old.step", size=(320, 180), engine="raster")
    assert comparison.difference.size == (320, 180)
    assert comparison.changes[0]["volume_change"] == pytest.approx(-math.pi * 1.75 * 5, rel=1e-3)
    assert pelure.compare("new.step", "old.step", precision=0.6, engine="raster").passed
    for name in ("old", "new"):
        Path(name).mkdir()
        Path(f"{name}.step").rename(f"{name}/it.step")
    (model,) = pelure.compare("new", "old", markdown="comment.md").models
    assert (model["path"], model["status"]) == ("it.step", "changed")
    assert "up to 0.5 mm" in Path("comment.md").read_text(encoding="utf-8")
