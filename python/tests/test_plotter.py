"""Plotters, held against VTK's own pictures."""

import numpy as np
import pytest
import pyvista

import pelure
from support import FRONT, hue


def plotter(**options):
    made = pyvista.Plotter(off_screen=True, window_size=(240, 180), **options)
    made.disable_anti_aliasing()
    made.render_window.SetMultiSamples(0)
    return made


def assert_like_vtks(made, share=0.995):
    ours = np.asarray(pelure.render(made, camera=True, antialias=1))[..., :3].astype(int)
    theirs = made.screenshot()[..., :3]
    made.close()
    is_model = (theirs != theirs[0, 0]).any(axis=2) | (ours != ours[0, 0]).any(axis=2)
    assert is_model.mean() > 0.02
    assert (np.abs(ours - theirs).max(axis=2)[is_model] <= 6).mean() >= share
    assert np.abs(ours[0, 0] - theirs[0, 0]).max() <= 1


def ball():
    mesh = pyvista.Sphere().elevation()
    mesh["up"], mesh["flow"] = np.exp(9 * mesh.points[:, 2]), mesh.points + np.array((0.6, 0, 0))
    mesh.cell_data["id"] = np.arange(mesh.n_cells)
    return mesh


@pytest.mark.parametrize(
    "look",
    [
        {"scalars": "Elevation"},
        {"scalars": "Elevation", "cmap": "jet", "n_colors": 7, "lighting": False},
        {"scalars": "Elevation", "clim": (-0.2, 0.3), "below_color": "k", "above_color": "r"},
        {"scalars": "Elevation", "cmap": ["red", "blue", "#00ff00"], "flip_scalars": True},
        {"scalars": "up", "log_scale": True, "smooth_shading": True},
        {"scalars": "flow"},
        {"scalars": "flow", "component": 1, "cmap": "coolwarm"},
        {"scalars": "id", "cmap": "hot"},
        {"color": "orange", "specular": 0.6, "specular_power": 12, "smooth_shading": True},
        {"color": "teal", "ambient": 0.3, "diffuse": 0.5, "culling": "front"},
    ],
    ids=str,
)
def test_an_opaque_scene_is_vtks_own_picture(look):
    made = plotter()
    made.background_color = "#203040"
    made.add_mesh(ball(), show_scalar_bar=False, **look)
    made.add_mesh(pyvista.Cube(center=(1.2, 0, 0)), color="tan")
    assert_like_vtks(made, 0.99)


def test_blocks_take_their_actors_scalars_and_one_range():
    made, blocks = (
        plotter(),
        pyvista.MultiBlock([pyvista.Cube(center=(x, 0, 0)) for x in (0, 1.5, 3)]),
    )
    for block, heat in zip(blocks, (300, 600, 900), strict=True):
        block["other"], block["T"] = block.points[:, 0], heat + 90 * block.points[:, 2]
    made.add_mesh(blocks, scalars="T", cmap="plasma", show_scalar_bar=False)
    _, mapper = made.add_composite(
        pyvista.MultiBlock([pyvista.Cube(center=(x, 2, 0)) for x in (0, 2, 4)]), multi_colors=True
    )
    mapper.block_attr[2].visible = False
    made.enable_parallel_projection()
    assert_like_vtks(made)


def test_lines_points_and_subplots_are_vtks_too():
    made = plotter(shape=(1, 2), border=False)
    made.add_mesh(pyvista.Line((0, 0, 0), (0, 0, 1)), color="red", line_width=8, lighting=False)
    made.add_mesh(pyvista.PolyData([[0.4, 0, 0.5]]), color="blue", point_size=20, lighting=False)
    made.subplot(0, 1)
    made.add_mesh(ball(), scalars="Elevation", show_scalar_bar=False)
    with pytest.warns(pelure.Warning, match="subplots"):
        pelure.load(made)
    assert_like_vtks(made, 0.97)


def test_edges_are_drawn_in_their_colour_and_quads_have_no_diagonal():
    made = plotter()
    squares = pyvista.Plane(i_resolution=2, j_resolution=2)
    made.add_mesh(squares, color="red", show_edges=True, edge_color="blue", line_width=4)
    picture = pelure.render(made, **FRONT | {"size": (100, 100)})
    assert [hue(picture, *it) for it in ((50, 27), (27, 50), (27, 27), (72, 27))] == [
        "blue",
        "blue",
        "red",
        "red",
    ]


def test_scalar_bars_are_kept_and_names_are_the_same_in_every_run():
    made = plotter()
    made.add_mesh(ball(), scalars="Elevation", scalar_bar_args={"title": "Height (m)"})
    made.add_mesh(ball().translate((2, 0, 0)), scalars="id", clim=(0, 2000), name="twin")
    made.add_mesh(ball().translate((4, 0, 0)), scalars="up", show_scalar_bar=False, pbr=True)
    assert [part.name for part in pelure.load(made).parts] == ["mesh 1", "twin", "mesh 2"]
    texts = [it["text"] for it in pelure.render(made, size=(600, 500)).annotations]
    assert {"Height (m)", "-0.4", "id", "2000"} <= set(texts)
    assert "up" not in texts


def test_what_is_not_kept_is_named():
    made = plotter()
    made.add_mesh(ball(), render_lines_as_tubes=True, name="ball")
    made.add_text("hello")
    made.set_background("white", top="blue")
    with pytest.warns(pelure.Warning) as heard:
        pelure.render(made, size=(64, 64))
    said = " ".join(str(it.message) for it in heard)
    assert all(
        it in said for it in ("ball: ", "render_lines_as_tubes", "CornerAnnotation", "gradient")
    )
    with pytest.raises(pelure.Error, match="plotter"):
        pelure.render(ball(), camera=True)
