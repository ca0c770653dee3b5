"""Clashes and masses of true faces. Expected sizes are worked out by formula."""

import math
import pickle
from pathlib import Path

import build123d as bd
import pytest

import pelure

ASKEW = bd.Pos(31, -7, 12) * bd.Rot(20, 50, 10)


def shaft_in_bore(radius, excess):
    block = bd.Box(3.2 * radius, 2.9 * radius, radius) - bd.Cylinder(radius, 3 * radius)
    return block, bd.Rot(0, 0, 3.7) * bd.Cylinder(radius + excess, 2 * radius)


def shaft_across_a_rod(radius, excess):
    rod = bd.Rot(90, 0, 0) * bd.Cylinder(1.5 * radius, 5 * radius) - bd.Cylinder(radius, 5 * radius)
    return rod, bd.Rot(0, 0, 3.7) * bd.Cylinder(radius + excess, 5 * radius)


def ball_in_socket(radius, excess):
    block = bd.Pos(0, 0, -0.7 * radius) * bd.Box(3 * radius, 3 * radius, 1.4 * radius)
    return block - bd.Sphere(radius), bd.Rot(25, 40, 0) * bd.Sphere(radius + excess)


def crossed_rods(radius, excess):
    lower = bd.Pos(0, 0, -radius) * bd.Rot(90, 3, 0) * bd.Cylinder(radius, 3 * radius)
    return lower, bd.Pos(0, 0, radius - excess) * bd.Rot(0, 90, 3) * bd.Cylinder(radius, 3 * radius)


@pytest.mark.parametrize("radius", [1.5, 40])
@pytest.mark.parametrize("fit", [shaft_in_bore, shaft_across_a_rod, ball_in_socket, crossed_rods])
def test_depths_and_gaps_are_those_of_the_true_faces(fit, radius):
    def clashes(excess):
        return pelure.clash([ASKEW * it for it in fit(radius, excess)], clearance=0.1)["clashes"]

    assert clashes(0) == []
    assert [it["depth"] for it in clashes(0.02)] == [pytest.approx(0.02, abs=0.004)]
    assert [it["distance"] for it in clashes(-0.02)] == [pytest.approx(0.02, abs=0.004)]


@pytest.mark.parametrize("segments", [8, 48])
def test_a_press_fit_has_the_volume_between_its_true_faces(segments):
    assert pelure.clash(shaft_in_bore(40, 0), segments=segments)["passed"]
    (clash,) = pelure.clash(shaft_in_bore(40, 0.02), segments=segments)["clashes"]
    assert clash["volume"] == pytest.approx(math.pi * (40.02**2 - 40**2) * 40, rel=0.01)
    assert clash["center"] == pytest.approx([0, 0, 0], abs=0.1)


def test_clash_writes_what_the_command_does():
    fit = shaft_in_bore(5, 0.2)
    result = pelure.clash(fit, output="out.png", junit="out.xml", size=(64, 48))
    assert not result["passed"]
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")
    assert 'failures="1"' in Path("out.xml").read_text()
    pelure.clash(fit, known="known.toml", accept=True)
    assert pelure.clash(fit, known="known.toml")["passed"]
    assert not pelure.clash(shaft_in_bore(5, 0.3), known="known.toml")["passed"]


def test_mass_is_that_within_the_true_faces():
    cone, rod = bd.Cone(10, 0, 40, align=None), bd.Pos(30, 0, 0) * bd.Cylinder(5, 20)
    cone.label, rod.label = "cone", "rod"
    masses = [7.85 * math.pi * 4 / 3, 2.7 * math.pi / 2]
    density = {"cone": 7.85, "rod": 2.7}
    listed = pelure.parts(cone, rod, density=density)
    assert [it["mass"] for it in listed["items"]] == pytest.approx(masses, rel=1e-4)
    summary = pelure.info(cone, rod, density=density)
    center = [30 * masses[1] / sum(masses), 0, 10 * masses[0] / sum(masses)]
    assert summary["mass"] == pytest.approx(sum(masses), rel=1e-4)
    assert summary["center_of_mass"] == pytest.approx(center, abs=0.005)
    assert pelure.parts(rod, density=1, csv=True).splitlines()[1] == "1,rod,1,1571,1.571"


def test_a_figure_tells_what_is_written_on_it_and_keeps_its_resolution():
    block, shaft = shaft_in_bore(5, 0)
    block.label, shaft.label = "block", "shaft"
    picture = pelure.render(block, shaft, label={"shaft": "Ø10"}, size=(400, 300), dpi=144)
    assert [(it["text"], it["part"]) for it in picture.annotations] == [("Ø10", "shaft")]
    assert b"pHYs" in pickle.loads(pickle.dumps(picture)).to_png()
