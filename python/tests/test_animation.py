import json
import struct

import numpy as np
import pytest

import pelure


@pytest.fixture
def moving(tmp_path):
    """A triangle from the origin to (1, 1), which moves by 4 along x in 2 s."""
    numbers = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 2, 0, 0, 0, 4, 0, 0]
    (tmp_path / "a.bin").write_bytes(struct.pack("<17f", *numbers))
    accessors = [(0, 3, "VEC3"), (36, 2, "SCALAR"), (44, 2, "VEC3")]
    document = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
        "accessors": [
            {"bufferView": 0, "byteOffset": at, "componentType": 5126, "count": n, "type": kind}
            for at, n, kind in accessors
        ],
        "bufferViews": [{"buffer": 0, "byteLength": 68}],
        "buffers": [{"uri": "a.bin", "byteLength": 68}],
        "animations": [
            {
                "name": "slide",
                "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}],
                "samplers": [{"input": 1, "output": 2}],
            }
        ],
    }
    (tmp_path / "a.gltf").write_text(json.dumps(document))
    return tmp_path / "a.gltf"


def test_time_poses_a_file_or_a_loaded_scene_which_stays_as_it_was(moving):
    scene = pelure.load(moving)
    for source in (moving, scene):
        assert pelure.info(source, time=1.5)["bounds"] == [[3, 0, 0], [4, 1, 0]]
        camera = {"eye": (3.25, 0.25, 5), "at": (3.25, 0.25, 0), "size": (9, 9)}
        assert len(pelure.pick(source, 4, 4, time=1.5, animation="slide", **camera)) == 1
    summary = pelure.info(scene)
    assert summary["bounds"][0] == [0, 0, 0]
    assert summary["animations"] == [{"name": "slide", "seconds": 2}]
    with pytest.raises(pelure.Error, match="slide"):
        pelure.render(scene, animation="walk")


def test_the_studio_casts_a_shadow_on_a_clear_background(moving):
    options = {"size": (64, 64), "background": "transparent", "antialias": 1, "engine": "raster"}
    plain, studio = (
        np.asarray(pelure.render(moving, studio=it, **options)) for it in (False, True)
    )
    assert set(plain[..., 3].flat) == {0, 255}
    assert len(set(studio[..., 3].flat)) > 10
