import numpy as np
import pytest
import pyvista

import pelure
from support import FRONT, SIZE, assert_same, drawn_by_program, hue


def two_quads():
    """Cell 0 is on the left."""
    return pyvista.Plane(i_resolution=2, j_resolution=1)


def test_a_mesh_gives_the_picture_of_its_file():
    mesh = pyvista.Sphere()
    mesh.save("ball.stl")
    expected = drawn_by_program("ball.stl", "--size", "96x64", "--opacity", "0.5")
    assert_same(pelure.render(mesh, size=SIZE, opacity=0.5), expected, levels=1)


def test_colour_arrays_stay_on_their_cells_and_points():
    of_cells, of_points = two_quads(), two_quads()
    of_cells.cell_data["paint"] = np.uint8([(255, 0, 0), (0, 0, 255)])
    of_points["RGB"] = [(1.0, 0, 0) if x < 0 else (0, 0, 1.0) for x in of_points.points[:, 0]]
    for mesh in (of_cells, of_points):
        arrays = mesh.array_names
        picture = pelure.render(mesh, **FRONT)
        assert (hue(picture, 3, 16), hue(picture, 28, 16)) == ("red", "blue")
        assert mesh.array_names == arrays


def test_scalars_go_through_the_default_colour_map():
    points = pyvista.PolyData([[0.0, 0, 0], [1, 1, 0]])
    points["heat"] = [20.0, 90.0]
    pixels = np.asarray(pelure.render(points, antialias=1, **FRONT))[..., :3].reshape(-1, 3)
    viridis_ends = [[68, 1, 84], [253, 231, 37], [255, 255, 255]]
    assert np.abs(np.unique(pixels, axis=0) - viridis_ends).max() <= 1


def test_grids_strips_and_polylines_are_all_drawn():
    grid = pyvista.ImageData(dimensions=(3, 4, 5))
    for data in (grid, grid.cast_to_unstructured_grid(), grid.cast_to_structured_grid()):
        assert pelure.info(data)["parts"][0]["volume"] == pytest.approx(24)
    assert pelure.info(two_quads().triangulate().strip())["area"] == pytest.approx(1)
    points = np.float64([(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)])
    mixed = pyvista.PolyData(points, [4, 0, 1, 2, 3], lines=[3, 0, 1, 2], verts=[2, 0, 3])
    mixed.cell_data["kind"] = [0, 1, 2]
    summary = pelure.info(mixed)
    assert (summary["points"], summary["lines"], summary["triangles"]) == (2, 2, 2)


def test_blocks_keep_their_names():
    inner = pyvista.MultiBlock({"ball": pyvista.Sphere(), "none": None})
    parts = pelure.load(pyvista.MultiBlock({"case": pyvista.Cube(), "rotor": inner})).parts
    assert [(part.groups, part.name) for part in parts] == [((), "case"), (("rotor",), "ball")]


def test_a_plotter_keeps_its_actors_looks():
    plotter = pyvista.Plotter(off_screen=True)
    plotter.add_mesh(pyvista.Cube(), name="case", color="#ff6600", opacity=0.25).position = 1, 2, 3
    plotter.add_mesh(pyvista.Cube(), name="cage", style="wireframe").visibility = False
    plotter.add_mesh(two_quads(), name="map", scalars=[0, 1], cmap=["red", "lime"])
    parts = {part.name: part for part in pelure.load(plotter).parts}
    case = parts["case"]
    assert (case.color, case.opacity, *case.transform[:3, 3]) == ("#ff6600", 0.25, 1, 2, 3)
    assert (parts["cage"].visible, pelure.info(parts["cage"])["lines"]) == (False, 12)
    picture = pelure.render(plotter.actors["map"], **FRONT)
    assert (hue(picture, 8, 16), hue(picture, 24, 16)) == ("red", "green")


def test_an_actors_texture_is_the_right_way_up():
    texture = pyvista.Texture(np.uint8([[[255, 0, 0]] * 2, [[0, 0, 255]] * 2]))
    actor = pyvista.Plotter(off_screen=True).add_mesh(pyvista.Plane(), texture=texture)
    picture = pelure.render(actor, **FRONT)
    assert (hue(picture, 16, 8), hue(picture, 16, 24)) == ("red", "blue")


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(pelure.Error, match="empty"):
        pelure.render(pyvista.PolyData())
    with pytest.raises(pelure.Error, match="Light"):
        pelure.render(pyvista.Light())
