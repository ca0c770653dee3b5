"""Scenes that are changed, or built from arrays."""

import copy
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import pelure
from support import FRONT, HALVES, SIZE, SQUARE, assert_same, drawn_by_program, hue

NAN = float("nan")


def corner(scene):
    return tuple(np.asarray(pelure.render(scene))[0, 0].tolist())


def test_changes_to_parts_reach_the_picture():
    scene = pelure.load("sheets.toml")
    back, front = scene.parts
    assert (front.name, front.color, front.opacity, front.visible) == (
        "front",
        "#ff000066",
        1,
        True,
    )
    front.opacity = 0.5
    assert corner(scene) == (51, 0, 204, 255)
    back.color = "#00ff00"
    assert corner(scene) == (51, 204, 0, 255)
    back.visible = False
    assert corner(scene) == (51, 0, 0, 255)
    back.visible, back.name = True, "lid"
    back.transform[2, 3] = 3
    assert corner(scene) == (0, 255, 0, 255)
    assert pelure.pick(scene, 1, 1)[0]["part"] == "lid"


def test_options_and_copies_leave_a_scene_alone():
    scene = pelure.load("sheets.toml")
    scene.parts[1].transform[0, 3] = 0
    pelure.render(scene, opacity=0.5, hide="back")
    for twin in (copy.deepcopy(scene), pelure.load(scene)):
        twin.parts[1].transform[0, 3] = 100
        assert corner(twin) == (0, 0, 255, 255)
    assert corner(scene) == (102, 0, 153, 255)


def test_a_transform_has_its_translation_in_the_last_column():
    scene, matrix = pelure.Scene(), [[0, -3, 0, 10], [2, 0, 0, 20], [0, 0, 1, 30], [0, 0, 0, 1]]
    assert np.array_equal(scene.add_mesh(SQUARE + 1, HALVES, transform=matrix).transform, matrix)
    assert pelure.info(scene)["bounds"] == [[4, 20, 31], [10, 24, 31]]


@pytest.mark.parametrize(
    "sources",
    [
        (SQUARE, HALVES),
        ((SQUARE, HALVES),),
        (SQUARE.tolist(), HALVES.tolist()),
        (np.asfortranarray(SQUARE, ">f4"), np.repeat(HALVES, 2, axis=1).astype(np.uint8)[:, ::2]),
        ([(SQUARE, HALVES[:1]), (SQUARE, HALVES[1:])],),
    ],
)
def test_arrays_give_the_picture_of_their_file(sources):
    Path("a.obj").write_text("v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3\nf 1 3 4\n")
    assert_same(pelure.render(*sources, size=SIZE), drawn_by_program("a.obj", "--size", "96x64"))


def test_a_mesh_is_added_to_a_files_scene():
    scene = pelure.load("sheets.toml")
    assert scene.add_mesh(SQUARE * 9, HALVES, name="probe", opacity=0.5) is scene.parts[2]
    hits = pelure.pick(scene, 1, 1)
    assert [hit["part"] for hit in hits] == ["front", "probe", "back"]
    assert [hit["share"] for hit in hits] == pytest.approx([0.4, 0.3, 0.3])


def test_lines_and_points_are_unlit_and_so_show_their_srgb_colour():
    for color in ("#ff6600", (1, 0.4, 0), (255, 102, 0), np.uint8([255, 102, 0, 255])):
        for look in ({"color": color}, {"vertex_colors": [color] * 4}):
            if isinstance(color, str) and "color" not in look:
                continue
            scene = pelure.Scene()
            scene.add_mesh(SQUARE, **look)
            pixels = np.asarray(pelure.render(scene, antialias=1, **FRONT)).reshape(-1, 4)
            assert np.unique(pixels, axis=0).tolist() == [[255, 102, 0, 255], [255] * 4]
    summary = pelure.info((SQUARE, [[0, 1], [1, 2]]), [SQUARE], SQUARE)
    assert (summary["triangles"], summary["lines"], summary["points"]) == (0, 2, 8)


def test_face_colours_and_textures_land_in_their_places():
    scene = pelure.Scene()
    scene.add_mesh(SQUARE, HALVES, face_colors=[(1, 0, 0), (0, 1, 0)])
    picture = pelure.render(scene, **FRONT)
    assert (hue(picture, 24, 24), hue(picture, 8, 8)) == ("red", "green")
    scene, texture = pelure.Scene(), np.uint8([[[255, 0, 0]], [[0, 0, 255]]])
    scene.add_mesh(SQUARE, HALVES, uvs=[(0, 1), (1, 1), (1, 0), (0, 0)], texture=texture)
    picture = pelure.render(scene, **FRONT)
    assert (hue(picture, 16, 8), hue(picture, 16, 24)) == ("red", "blue")


@pytest.mark.parametrize(
    ("changes", "kind", "words"),
    [
        ({"vertices": SQUARE[:, :2]}, ValueError, r"vertices.*\(n, 3\), not \(4, 2\)"),
        ({"vertices": SQUARE[:0]}, ValueError, "vertices is empty"),
        ({"vertices": [[0, 0, 0], [1, 1]]}, ValueError, "rectangular"),
        ({"vertices": SQUARE + 1j}, TypeError, "complex"),
        ({"vertices": "cube"}, TypeError, "numbers"),
        ({"vertices": [*SQUARE[:3], [0, NAN, 0]]}, ValueError, r"vertices\[3, 1\] is nan"),
        ({"faces": HALVES + 1}, ValueError, r"faces\[1\] has the index 4"),
        ({"faces": HALVES - 1}, ValueError, "index -1"),
        ({"faces": HALVES + 2**32}, ValueError, "index 4294967296"),
        ({"faces": HALVES / 1}, TypeError, "integers"),
        ({"faces": [[0, 1, 2, 3]]}, ValueError, r"not \(1, 4\)"),
        ({"normals": SQUARE[:3]}, ValueError, r"normals.*\(4, 3\)"),
        ({"vertex_colors": SQUARE}, ValueError, "from 0 to 1"),
        ({"face_colors": np.ones((4, 3))}, ValueError, r"face_colors.*\(2, 3\)"),
        ({"texture": np.zeros((1, 1, 3), np.uint8)}, ValueError, "needs uvs"),
        ({"color": "orange"}, ValueError, "#rrggbb"),
        ({"color": (1, NAN, 0)}, ValueError, "from 0 to 1"),
        ({"color": 3}, TypeError, "3 or 4 numbers"),
        ({"opacity": NAN}, ValueError, "from 0 to 1"),
        ({"opacity": "half"}, TypeError, "a number"),
        ({"name": 7}, TypeError, "str"),
        ({"transform": np.eye(3)}, ValueError, r"\(4, 4\)"),
        ({"transform": np.ones((4, 4))}, ValueError, "last row"),
    ],
)
def test_a_bad_mesh_is_refused_and_not_added(changes, kind, words):
    scene = pelure.Scene()
    with pytest.raises(kind, match=words) as raised:
        scene.add_mesh(**{"vertices": SQUARE, "faces": HALVES, **changes})
    assert isinstance(raised.value, pelure.Error)
    assert scene.parts == []


def test_what_is_spoilt_in_place_is_refused_in_drawing():
    for place in ((0, 3), (3, 0)):
        scene = pelure.load("sheets.toml")
        scene.parts[1].transform[place] = NAN
        with pytest.raises(pelure.Error, match="front"):
            pelure.render(scene)
    scene.parts[1] = "front"
    with pytest.raises(pelure.Error, match="not str"):
        pelure.render(scene)


def test_a_pickled_scene_is_drawn_alike_elsewhere_until_its_file_changes():
    scene = pelure.load("sheets.toml")
    scene.parts[0].color = "#00ff00"
    scene.add_mesh(SQUARE, HALVES, color="#ffffff", opacity=0.5)
    pickled = pickle.dumps(scene)
    script = (
        "import pelure, pickle, sys; pelure.render(pickle.load(sys.stdin.buffer)).save('a.png')"
    )
    Path("elsewhere").mkdir()

    def draw():
        command = [sys.executable, "-c", script]
        return subprocess.run(
            command, input=pickled, cwd="elsewhere", capture_output=True, check=False
        ).stderr

    assert draw() == b""
    assert_same(pelure.Picture("elsewhere/a.png"), pelure.render(scene))
    Path("sheets.toml").write_text("version = 1")
    assert b"has changed" in draw()
