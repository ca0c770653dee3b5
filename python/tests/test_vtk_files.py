"""What VTK and meshio write, read by pelure."""

import itertools
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista
from vtkmodules import vtkCommonDataModel, vtkIOLegacy, vtkIOXML

import pelure

#: The 100 by 100 pixels span x and y from 0 to 1.
ABOVE = {"size": (100, 100), "eye": (0.5, 0.5, 9), "at": (0.5, 0.5, 0), "ortho": True}


def linear(points):
    return np.asarray(points, float) @ (1, 20, 300) + 7


def quadratic(points):
    x, y, z = np.asarray(points, float).T
    return 3 * x * x + 2 * x * y - 4 * y * z + z * z


def block():
    """The unit cube as 12³ hexahedra, so that its arrays take several compressed blocks."""
    grid = pyvista.ImageData(
        dimensions=(13, 13, 13), spacing=(1 / 12,) * 3
    ).cast_to_unstructured_grid()
    grid["T in °C"] = linear(grid.points)
    grid["flow"] = grid.points.astype(np.float32)
    grid.cell_data["id"] = np.arange(grid.n_cells, dtype=np.int16)
    return grid


def assert_true_inside(source, field="T in °C", formula=linear, error=1e-5, height=0.3):
    for x, y in ((40, 70), (35, 78)):
        hit = pelure.pick(source, x, y, field=field, section=("z", height), legend=False, **ABOVE)[
            0
        ]
        assert hit["position"][2] == pytest.approx(height)
        assert hit["value"] == pytest.approx(formula(hit["position"]), abs=error)


def assert_is_block(path, name="T in °C"):
    summary = pelure.info(path)
    assert (summary["triangles"], summary["volume"]) == (12 * 144, pytest.approx(1))
    fields = {
        it["name"]: (it["on"], it["components"], it["min"], it["max"]) for it in summary["fields"]
    }
    assert fields == {
        name: ("points", 1, 7, pytest.approx(328)),
        "flow": ("points", 3, 0, pytest.approx(3**0.5)),
        "id": ("cells", 1, 0, 1727),
    }
    assert_true_inside(path, name)


def write_xml(data, path, mode, compressor="ZLib", header="32", order="Little"):
    writer = vtkIOXML.vtkXMLDataSetWriter()
    writer.SetInputData(data)
    writer.SetFileName(path)
    getattr(writer, f"SetDataModeTo{'Appended' if mode == 'Raw' else mode}")()
    writer.SetEncodeAppendedData(mode != "Raw")
    getattr(writer, f"SetCompressorTypeTo{compressor}")()
    getattr(writer, f"SetHeaderTypeToUInt{header}")()
    getattr(writer, f"SetByteOrderTo{order}Endian")()
    assert writer.Write()
    return path


def write_legacy(data, version, is_binary):
    writer = (
        vtkIOLegacy.vtkDataSetWriter() if version == 51 else vtkIOLegacy.vtkUnstructuredGridWriter()
    )
    if version == 42 and isinstance(data, pyvista.PolyData):
        writer = vtkIOLegacy.vtkPolyDataWriter()
    writer.SetInputData(data)
    writer.SetFileName("model.vtk")
    writer.SetFileVersion(version)
    writer.SetFileType(2 if is_binary else 1)
    assert writer.Write()
    return "model.vtk"


def test_every_way_that_vtk_stores_xml():
    grid, modes = block(), ("Binary", "Appended", "Raw")
    assert_is_block(write_xml(grid, "model.vtu", "Ascii"))
    for way in itertools.product(modes, ("None", "ZLib", "LZ4"), ("32", "64"), ("Little", "Big")):
        assert_is_block(write_xml(grid, "model.vtu", *way))


@pytest.mark.parametrize(("version", "is_binary"), list(itertools.product((42, 51), (False, True))))
def test_every_legacy_version(version, is_binary):
    grid = block()
    grid.field_data["notes"] = ["a b", "", "c" * 300]
    grid.GetPointData().GetArray("flow").SetComponentName(1, "up")
    grid.GetPointData().GetArray("flow").GetRange(-1)
    assert_is_block(write_legacy(grid, version, is_binary))


@pytest.mark.parametrize(
    ("name", "write", "options"),
    [
        ("model.vtu", meshio.vtu.write, {"binary": False}),
        ("model.vtu", meshio.vtu.write, {"compression": None}),
        ("model.vtu", meshio.vtu.write, {"header_type": "UInt64"}),
        *(
            ("model.vtk", meshio.vtk.write, {"fmt_version": version, "binary": is_binary})
            for version, is_binary in itertools.product(("4.2", "5.1"), (False, True))
        ),
    ],
)
def test_what_meshio_writes(name, write, options):
    grid = block()
    cells = [("hexahedron", grid.cells.reshape(-1, 9)[:, [1, 2, 4, 3, 5, 6, 8, 7]])]
    on_points = {"T": np.array(grid["T in °C"]), "flow": np.array(grid["flow"])}
    write(
        name,
        meshio.Mesh(np.array(grid.points), cells, on_points, {"id": [np.array(grid["id"])]}),
        **options,
    )
    assert_is_block(name, "T")


def test_images_and_structured_grids():
    image = pyvista.ImageData(dimensions=(5, 4, 3), spacing=(0.25, 0.5, 0.5), origin=(0, -0.5, 0))
    image["T"] = linear(image.points)
    grids = {
        "vti": image,
        "vtr": image.cast_to_rectilinear_grid(),
        "vts": image.cast_to_structured_grid(),
    }
    for ending, grid in grids.items():
        for path in (write_xml(grid, f"model.{ending}", "Raw"), write_legacy(grid, 51, True)):
            assert pelure.info(path)["volume"] == pytest.approx(1.5)
            assert_true_inside(path, "T")
        assert_true_inside(grid, "T")
    turned = image.rotate_z(30)
    bounds = pelure.info(write_xml(turned, "model.vti", "Binary"))["bounds"]
    assert np.allclose(np.transpose(bounds).ravel(), turned.bounds)


def test_each_kind_of_polydatas_cells_keeps_its_values():
    points = [
        (0, 0, 0),
        (1, 0, 0),
        (1, 1, 0),
        (0, 1, 0),
        (0.5, 0.5, 1),
        (0, 0.22, 1),
        (1, 0.22, 1.0),
    ]
    mixed = pyvista.PolyData(
        points, [3, 0, 1, 2], lines=[2, 5, 6], verts=[1, 4], strips=[3, 0, 2, 3]
    )
    mixed.cell_data["kind"] = [10, 20, 30, 40]
    ways = [
        lambda: write_xml(mixed, "model.vtp", "Binary"),
        lambda: write_legacy(mixed, 42, True),
        lambda: write_legacy(mixed, 51, False),
    ]
    camera = 'eye = [0.5, 0.5, 9], at = [0.5, 0.5, 0], projection = "orthographic", height = 1'
    Path("camera.toml").write_text(f"version = 1\ncamera = {{ {camera} }}")
    for write in ways:
        sources, options = ["camera.toml", write()], {"field": "kind", "size": (25, 25)}
        pixels = ((12, 12), (15, 19), (20, 15), (4, 9))
        assert [pelure.pick(sources, *it, **options)[0]["value"] for it in pixels] == [
            10,
            20,
            30,
            40,
        ]


@pytest.mark.parametrize(
    ("kind", "volume", "formula"),
    [
        *((kind, 1 / 6, formula) for kind, formula in ((10, linear), (24, quadratic))),
        *(
            (kind, 1, formula)
            for kind, formula in (
                (11, linear),
                (12, linear),
                (25, quadratic),
                (29, quadratic),
                (33, quadratic),
            )
        ),
        *(
            (kind, 0.5, formula)
            for kind, formula in ((13, linear), (26, quadratic), (31, linear), (32, quadratic))
        ),
        *((kind, 1 / 3, formula) for kind, formula in ((14, linear), (27, quadratic))),
    ],
)
def test_each_kind_of_cell_gives_its_volume_and_the_values_within(kind, volume, formula):
    cell = vtkCommonDataModel.vtkGenericCell()
    cell.SetCellType(kind)
    count = cell.GetNumberOfPoints()
    points = np.reshape(cell.GetParametricCoords()[: 3 * count], (count, 3))
    if kind == 27:
        # VTK gives these as a cube's, whose top is then shrunk to the apex.
        points[:, :2] *= 1 - points[:, 2:]
    for mirror in (False, True):
        own = points[:, (1, 0, 2)] if mirror else points
        grid = pyvista.UnstructuredGrid([count, *range(count)], [kind], own.copy())
        grid["f"] = formula(own)
        path = write_xml(grid, "model.vtu", "Binary")
        assert pelure.info(path)["volume"] == pytest.approx(volume)
        assert_true_inside(path, "f", formula, error=2e-3, height=0.2)


def test_polyhedra_in_each_format():
    faces = [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (2, 3, 7, 6), (1, 2, 6, 5), (0, 3, 7, 4)]
    stream = [6, *itertools.chain.from_iterable((4, *face) for face in faces)]
    points = np.float64([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
    grid = pyvista.UnstructuredGrid([len(stream), *stream], [42], points)
    grid["f"] = linear(points)
    cells = [("polyhedron8", [[np.array(face) for face in faces]])]
    meshio.write("old.vtu", meshio.Mesh(points, cells, {"f": linear(points)}))
    for path in ("old.vtu", write_xml(grid, "new.vtu", "Raw"), write_legacy(grid, 51, False)):
        assert pelure.info(path)["volume"] == pytest.approx(1)
        assert_true_inside(path, "f")


def test_blocks_share_one_range():
    blocks = pyvista.MultiBlock()
    for name, x, heat in (("cold", 0.25, 300.0), ("hot", 0.75, 900.0)):
        blocks[name] = pyvista.Cube(center=(2 * x, 0, 0))
        blocks[name].cell_data["T"] = [heat] * 6
        blocks[name].set_active_scalars("T")
    blocks.save("all.vtm")
    for source, options in (("all.vtm", {"field": "T"}), (blocks, {})):
        notes = pelure.render(source, size=(400, 300), **options).annotations
        assert [it["text"] for it in notes[:2]] + [notes[-1]["text"]] == ["T", "300", "900"]
        assert [part.name for part in pelure.load(source).parts] == ["cold", "hot"]
