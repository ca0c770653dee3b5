import numpy as np
import pytest
import trimesh
from PIL import Image
from trimesh.visual.material import PBRMaterial

import pelure
from support import FRONT, HALVES, SIZE, SQUARE, assert_same, drawn_by_program, hue


def square(**look):
    return trimesh.Trimesh(SQUARE, HALVES, **look)


def test_a_mesh_gives_the_picture_of_its_file():
    mesh = trimesh.creation.annulus(1, 2, 1)
    mesh.export("ring.stl")
    expected = drawn_by_program("ring.stl", "--size", "96x64", "--opacity", "0.5")
    assert_same(pelure.render(mesh, size=SIZE, opacity=0.5), expected, levels=1)
    for read in (trimesh.load, trimesh.load_mesh):
        assert pelure.load(read("ring.stl")).parts[0].name == "ring"


def test_vertex_colours_give_the_picture_of_their_file():
    mesh = square(vertex_colors=[(255, 0, 0, 255), (0, 128, 0, 90), (0, 0, 60, 255), (9, 9, 9, 9)])
    mesh.export("square.ply")
    expected = drawn_by_program("square.ply", "--size", "96x64")
    assert_same(pelure.render(mesh, size=SIZE), expected, levels=1)


def test_face_colours_stay_on_their_faces():
    picture = pelure.render(square(face_colors=[(255, 0, 0), (0, 255, 0)]), **FRONT)
    assert (hue(picture, 24, 24), hue(picture, 8, 8)) == ("red", "green")


@pytest.mark.parametrize("is_pbr", [False, True])
def test_a_texture_is_the_right_way_up(is_pbr):
    image = Image.fromarray(np.uint8([[[255, 0, 0]], [[0, 0, 255]]]))
    material = PBRMaterial(baseColorTexture=image, metallicFactor=0) if is_pbr else None
    visual = trimesh.visual.TextureVisuals((SQUARE[:, :2] + 1) / 2, material, image)
    picture = pelure.render(square(visual=visual), **FRONT)
    assert (hue(picture, 16, 8), hue(picture, 16, 24)) == ("red", "blue")


def test_a_scene_keeps_its_names_groups_colours_and_places():
    shift, scene = trimesh.transformations.translation_matrix, trimesh.Scene()
    scene.graph.update("frame", matrix=shift((0, 10, 0)))
    box = trimesh.creation.box()
    box.visual.face_colors = (255, 102, 0, 128)
    scene.add_geometry(box, "left", "box", "frame", shift((-2, 0, 0)))
    scene.graph.update("right", geometry="box", matrix=shift((2, 0, 0)))
    parts = {part.name: part for part in pelure.load(scene).parts}
    assert {name: (it.groups, it.color, *it.transform[:3, 3]) for name, it in parts.items()} == {
        "left": (("frame",), "#ff660080", -2, 10, 0),
        "right": ((), "#ff660080", 2, 0, 0),
    }


def test_clouds_and_paths_are_points_and_lines():
    cloud = trimesh.PointCloud(SQUARE, colors=[(255, 0, 0, 255)] * 4)
    summary = pelure.info(cloud, trimesh.PointCloud(SQUARE), square().outline())
    assert (summary["points"], summary["lines"]) == (8, 4)
    assert (np.asarray(pelure.render(cloud, **FRONT)) == (255, 0, 0, 255)).all(axis=2).any()
    assert pelure.info(trimesh.load_path(SQUARE[:, :2]))["lines"] == 3


def test_what_cannot_be_drawn_is_refused():
    for empty in (trimesh.Trimesh(), trimesh.Scene()):
        with pytest.raises(pelure.Error, match="empty"):
            pelure.render(empty)
    with pytest.raises(pelure.Error, match="PBRMaterial"):
        pelure.render(PBRMaterial())


def test_a_meshs_own_arrays_are_arrays():
    box = trimesh.creation.box((1, 2, 3))
    assert pelure.info(box.vertices, box.faces)["parts"][0]["volume"] == pytest.approx(6)
