"""The parts of one of VTK's data sets."""

import dataclasses
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkIOXML import vtkXMLDataSetWriter

from .. import _origin
from .._mesh import Mesh
from .._scene import Scene

#: The arrays that carry colours and faces' numbers through VTK's filters.
_COLORS, _POLYGONS = "pelure colors", "pelure polygons"


@dataclasses.dataclass
class Look:
    """How a data set is drawn."""

    #: As `Mesh.look`.
    material: dict[str, Any] = dataclasses.field(default_factory=dict)
    #: An array of colours, and whether it is for the cells.
    colors: tuple[Any, bool] | None = None
    #: The values that `coloring` names, and whether they are for the cells.
    values: tuple[Any, bool] | None = None
    #: In sRGB.
    color: Sequence[float] | None = None
    opacity: float = 1.0
    is_visible: bool = True
    transform: Any = None
    style: str = "Surface"
    texture: Any = None
    takes_normals: bool = False


def add_data(scene: Scene, data: Any, name: str, look: Look, groups: list[str]) -> None:
    if not data.n_points:
        return
    data = data.copy(deep=False)
    if look.colors is not None:
        _arrays_of(data, look.colors[1]).set_array(look.colors[0], _COLORS)
    if look.values is not None:
        field = look.material["coloring"]["field"]
        _arrays_of(data, not look.values[1]).pop(field, None)
        _arrays_of(data, look.values[1]).set_array(look.values[0], field)
    for mesh in _meshes(data, look):
        mesh.look = dict(look.material)
        if look.values is not None and all(it[0] != field for it in mesh.fields):
            del mesh.look["coloring"]
        part = scene._made(mesh, name)
        # White lets colours of its own show.
        if look.color is not None and part.color != "#ffffff":
            part.color = look.color
        part.groups, part.opacity, part.visible = groups, look.opacity, look.is_visible
        if look.transform is not None:
            part.transform = look.transform
        scene.parts.append(part)


def _arrays_of(data: Any, on_cells: bool) -> Any:
    return data.cell_data if on_cells else data.point_data


def _fields(data: Any, cells: Any) -> list[tuple[str, bool, Any]]:
    """Its arrays of numbers, the active one first. Of those on cells, the rows `cells`."""
    found = []
    for on_cells in (False, True) if cells is not None else (False,):
        arrays = _arrays_of(data, on_cells)
        for name in arrays.keys():  # noqa: SIM118, as it is no dictionary
            values = np.asarray(arrays[name])
            if values.dtype.kind in "biuf" and name not in (_COLORS, _POLYGONS, "vtkGhostType"):
                values = values.reshape(len(values), -1)
                found.append((name, on_cells, values[cells] if on_cells else values))
    return sorted(found, key=lambda it: it[0] != data.active_scalars_name)


def _meshes(data: Any, look: Look) -> list[Mesh]:
    if not data.n_cells or look.style == "Points":
        if look.values is not None and look.values[1] and data.n_cells:
            data = data.cell_data_to_point_data()
        cloud = Mesh(data.points, vertex_colors=data.point_data.get(_COLORS))
        cloud.fields = _fields(data, None)
        return [cloud]
    inside = None
    if not isinstance(data, pyvista.PolyData):
        inside = _volume_of(data) if look.style == "Surface" else None
        data = _surface_of(data)
    if look.style == "Wireframe":
        data = data.extract_all_edges()
    if "wire_color" in look.material and not data.n_strips:
        data.cell_data.set_array(np.arange(data.n_cells), _POLYGONS)
    data = data.triangulate(pass_verts=True, pass_lines=True)
    shared = {"vertex_colors": data.point_data.get(_COLORS)}
    if look.texture is not None and data.active_texture_coordinates is not None:
        uvs = data.active_texture_coordinates[:, :2] * (1, -1) + (0, 1)
        shared |= {"texture": look.texture.to_array(), "uvs": uvs}
    # VTK numbers its cells in this order.
    meshes, first = [], 0
    for cells, corners in ((data.verts, 1), (data.lines, 2), (data.faces, 3)):
        indices = cells.reshape(-1, corners + 1)[:, 1:]
        own = slice(first, first + len(indices))
        first = own.stop
        if not len(indices):
            continue
        colors, polygons = (data.cell_data.get(it) for it in (_COLORS, _POLYGONS))
        normals = data.point_data.active_normals if look.takes_normals and corners == 3 else None
        colors = None if colors is None else colors[own]
        mesh = Mesh(data.points, indices, normals, face_colors=colors, **shared)
        mesh.fields = _fields(data, own)
        if corners == 3:
            mesh.inside, mesh.polygons = inside, None if polygons is None else polygons[own]
        meshes.append(mesh)
    return meshes


def _surface_of(data: Any) -> Any:
    # `extract_surface` takes other arguments from one version of PyVista to the next.
    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(data)
    surface.Update()
    return pyvista.wrap(surface.GetOutput())


def _volume_of(data: Any) -> _origin.Origin | None:
    """Its cells and their values for a section, by way of pelure's own reader."""
    if data.GetMaxSpatialDimension() < 3 or not _fields(data, slice(0)):
        return None
    bare = data.copy(deep=False)
    if isinstance(bare, pyvista.ExplicitStructuredGrid):
        bare = bare.cast_to_unstructured_grid()
    for arrays in (bare.point_data, bare.cell_data):
        arrays.pop(_COLORS, None)
    with tempfile.TemporaryDirectory(prefix="pelure-") as folder:
        writer, path = vtkXMLDataSetWriter(), Path(folder, "cells.vtu")
        writer.SetInputData(bare)
        writer.SetFileName(str(path))
        writer.SetCompressorTypeToNone()
        writer.SetHeaderTypeToUInt64()
        writer.EncodeAppendedDataOff()
        writer.Write()
        return _origin.of_export(path.read_bytes(), ".vtu", "the volume mesh")
