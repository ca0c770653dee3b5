import pickle
from pathlib import Path

import matplotlib
import numpy as np
import pytest

import pelure
from support import HALVES, SQUARE, assert_same

#: The square fills the picture.
CAMERA = """version = 1
image = { size = [256, 16], antialias = 1 }
camera = { eye = [0, 0, 5], at = [0, 0, 0], projection = "orthographic", height = 0.125 }
"""


def row_of(scene, **options):
    Path("camera.toml").write_text(CAMERA)
    return np.asarray(pelure.render("camera.toml", scene, **options))[8, :, :3].astype(int)


def square(**look):
    scene = pelure.Scene()
    scene.add_mesh(SQUARE, HALVES, **{"scalars": SQUARE[:, 0], "shading": "unlit"} | look)
    return scene


def test_the_colour_maps_are_matplotlibs():
    shares = (np.arange(256) + 0.5) / 256
    for name in [*pelure._native.COLORMAPS, "jet_r", "terrain"]:
        expected = (
            np.transpose(
                [
                    np.interp(shares * 255, range(256), it)
                    for it in matplotlib.colormaps[name](range(256)).T[:3]
                ]
            )
            * 255
        )
        assert np.abs(row_of(square(cmap=name)) - expected).max() <= (
            6 if name in ("cividis", "terrain") else 3
        ), name
    stepped = row_of(square(), colormap=matplotlib.colormaps["tab10"])
    assert stepped[[10, 20, 30]].tolist() == [[31, 119, 180], [31, 119, 180], [255, 127, 14]]


def test_each_part_keeps_its_own_range_unless_an_option_gives_one():
    scene = square(cmap=["black", (255, 0, 0)], clim=(0, 2))
    assert np.abs(row_of(scene)[[64, 255], 0] - (0, 127)).max() <= 1
    assert np.abs(row_of(scene, range=(-1, 1))[[64, 255], 0] - (64, 255)).max() <= 1
    assert_same(pelure.render(pickle.loads(pickle.dumps(scene))), pelure.render(scene))
    changes = pelure.compare(square(cmap="jet", scalars=SQUARE[:, 1]), square()).changes
    assert {it["change"] for it in changes} == {"material", "values"}


def test_named_fields_on_faces_and_nan():
    scene = square(scalars={"T": [1.0, np.nan], "v": SQUARE})
    assert row_of(scene, nan_color=(255, 0, 255))[20].tolist() == [255, 0, 255]
    assert [(it["name"], it["on"]) for it in pelure.info(scene)["fields"]] == [
        ("T", "cells"),
        ("v", "points"),
    ]
    hit = pelure.pick(["camera.toml", scene], 191, 8, field="v", component=0)[0]
    assert hit["value"] == pytest.approx(191.5 / 128 - 1)


def test_lines_and_points_take_their_widths():
    scene = pelure.Scene()
    scene.add_mesh([(0.5, -1, 0), (0.5, 1, 0)], [(0, 1)], color="#000000", line_width=6)
    scene.add_mesh([(-0.5, 0, 0)], color="#000000", point_size=10)
    assert (row_of(scene)[:, 0].reshape(2, -1) == 0).sum(axis=1).tolist() == [10, 6]


@pytest.mark.parametrize(
    ("look", "words"),
    [
        ({"scalars": [1, 2, 3]}, "4 vertices or the 2 faces"),
        ({"clim": (2, 1)}, "clim"),
        ({"cmap": "virdis"}, "viridis"),
        ({"shading": "none"}, "unlit"),
        ({"line_width": 0}, "line_width"),
        ({"scalars": None, "cmap": "jet"}, "need scalars"),
    ],
)
def test_what_cannot_be_drawn_is_refused(look, words):
    with pytest.raises(pelure.Error, match=words):
        square(**look)
