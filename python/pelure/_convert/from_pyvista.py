"""PyVista's data sets, blocks, actors and plotters."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyvista

from .._errors import BadType, kind_of
from .._scene import Scene

#: The array that carries colours through VTK's filters.
_COLORS = "pelure colors"


def add(scene: Scene, source: Any, options: Mapping[str, Any]) -> None:
    if isinstance(source, pyvista.BasePlotter):
        for name, actor in source.renderer.actors.items():
            # Text, scalar bars and the like are no part of the model.
            if actor.IsA("vtkProp3D"):
                _add_actor(scene, actor, name)
    elif isinstance(source, pyvista.Actor):
        _add_actor(scene, source, source.name)
    elif isinstance(source, pyvista.MultiBlock):
        _add_blocks(scene, source, [])
    elif isinstance(source, pyvista.DataSet):
        _add_data(scene, source, "mesh", _own_colors(source))
    else:
        raise BadType(f"cannot draw PyVista's {kind_of(source)}")


def _add_blocks(scene: Scene, blocks: Any, groups: list[str]) -> None:
    for index, block in enumerate(blocks):
        name = blocks.get_block_name(index) or f"block {index}"
        if isinstance(block, pyvista.MultiBlock):
            _add_blocks(scene, block, [*groups, name])
        elif block is not None:
            first = len(scene.parts)
            _add_data(scene, block, name, _own_colors(block))
            for part in scene.parts[first:]:
                part.groups = groups


def _add_actor(scene: Scene, actor: Any, name: str) -> None:
    mapper = getattr(actor, "mapper", None)
    if not isinstance(actor, pyvista.Actor) or mapper is None:
        scene.warnings.append(f"{name}: a {kind_of(actor)} is no surface, so it is left out")
        return
    data, first = mapper.dataset, len(scene.parts)
    if isinstance(data, pyvista.MultiBlock):
        _add_blocks(scene, data, [name])
    else:
        _add_data(scene, data, name, _mapped_colors(mapper), actor.prop.style, actor.texture)
    for part in scene.parts[first:]:
        if part.color != "#ffffff":  # White lets colours of its own show.
            part.color = actor.prop.color.float_rgb
        part.opacity, part.visible = actor.prop.opacity, actor.visibility
        part.transform = pyvista.array_from_vtkmatrix(actor.GetMatrix())


def _own_colors(data: Any) -> tuple[Any, bool] | None:
    """A colour array, or else the scalars as `plot` maps them; and whether it is for cells."""
    association, name = data.active_scalars_info
    of_cells = association == pyvista.FieldAssociation.CELL
    scalars = None if name is None else data.active_scalars
    if _is_color(scalars, name):
        return scalars, of_cells
    for arrays in (data.point_data, data.cell_data):
        for key in arrays:
            if _is_color(arrays[key], key):
                return arrays[key], arrays is not data.point_data
    if scalars is None or scalars.dtype.kind not in "biuf" or name == "Normals":
        return None
    values = _magnitudes(scalars)
    table = pyvista.LookupTable(pyvista.global_theme.cmap)
    finite = values[np.isfinite(values)]
    table.scalar_range = (finite.min(), finite.max()) if len(finite) else (0, 1)
    return _looked_up(table, values), of_cells


def _is_color(array: Any, name: str | None) -> bool:
    if array is None or array.ndim != 2 or array.shape[1] not in (3, 4):
        return False
    is_named = (name or "").lower() in ("rgb", "rgba", "color", "colors", "colour", "colours")
    return bool(array.dtype == np.uint8 or is_named)


def _mapped_colors(mapper: Any) -> tuple[Any, bool] | None:
    if not mapper.scalar_visibility:
        return None
    data, of_cells = mapper.dataset, mapper.scalar_map_mode.startswith("cell")
    arrays = data.cell_data if of_cells else data.point_data
    scalars = arrays.get(mapper.array_name) if mapper.array_name else None
    scalars = arrays.active_scalars if scalars is None else scalars
    if scalars is None:
        return None
    if mapper.color_mode == "direct":
        return scalars, of_cells
    table = pyvista.LookupTable()
    table.DeepCopy(mapper.lookup_table)
    table.SetRange(mapper.scalar_range)
    return _looked_up(table, _magnitudes(scalars)), of_cells


def _magnitudes(scalars: Any) -> Any:
    values = np.asarray(scalars, float)
    return values if values.ndim == 1 else np.linalg.norm(values.reshape(len(values), -1), axis=1)


def _looked_up(table: Any, values: Any) -> Any:
    # A copy lacks the entries for the top of the range and beyond.
    table.BuildSpecialColors()
    return np.array(pyvista.convert_array(table.MapScalars(pyvista.convert_array(values), 1, -1)))


def _add_data(
    scene: Scene,
    data: Any,
    name: str,
    colors: tuple[Any, bool] | None,
    style: str = "Surface",
    texture: Any = None,
) -> None:
    if not data.n_points:
        return
    data = data.copy(deep=False)
    if colors is not None:
        (data.cell_data if colors[1] else data.point_data).set_array(colors[0], _COLORS)
    if not data.n_cells or style == "Points":
        scene.add_mesh(data.points, name=name, vertex_colors=data.point_data.get(_COLORS))
        return
    if not isinstance(data, pyvista.PolyData):
        data = pyvista.wrap(_surface_of(data))
    if style == "Wireframe":
        data = data.extract_all_edges()
    data = data.triangulate(pass_verts=True, pass_lines=True)
    look = {"vertex_colors": data.point_data.get(_COLORS)}
    if texture is not None and data.active_texture_coordinates is not None:
        uvs = data.active_texture_coordinates[:, :2] * (1, -1) + (0, 1)
        look |= {"texture": texture.to_array(), "uvs": uvs}
    # VTK numbers its cells in this order.
    first, cell_colors = 0, data.cell_data.get(_COLORS)
    for cells, corners in ((data.verts, 1), (data.lines, 2), (data.faces, 3)):
        indices = cells.reshape(-1, corners + 1)[:, 1:]
        if len(indices):
            own = None if cell_colors is None else cell_colors[first : first + len(indices)]
            scene.add_mesh(data.points, indices, name=name, face_colors=own, **look)
        first += len(indices)


def _surface_of(data: Any) -> Any:
    # `extract_surface` takes other arguments from one version of PyVista to the next.
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(data)
    surface.Update()
    return surface.GetOutput()
