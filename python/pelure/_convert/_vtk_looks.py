"""How VTK draws a data set: alone, or as an actor has it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkRenderingCore import vtkAbstractMapper

from .. import _color
from .._scene import Scene
from ._vtk_data import Look

_FIELD_OPTIONS = ("field", "component", "colormap", "range", "bands", "log_scale", "field_opacity")
_MOST_BANDS = 1024
#: VTK's numbers for two colour modes, and for showing one component of a vector.
_BYTES_ARE_COLORS, _ALL_ARE_COLORS, _ONE_COMPONENT = 0, 2, 1


def look_of_data(data: Any, options: Mapping[str, Any] | None) -> Look:
    """By a colour array, or else by the active scalars. A block of several has no `options`."""
    association, name = data.active_scalars_info
    on_cells = association == pyvista.FieldAssociation.CELL
    scalars = None if name is None else data.active_scalars
    if _is_color(scalars, name):
        return Look(colors=(scalars, on_cells))
    for arrays in (data.point_data, data.cell_data):
        for key in arrays:
            if _is_color(arrays[key], key):
                return Look(colors=(arrays[key], arrays is not data.point_data))
    if scalars is None or scalars.dtype.kind not in "biuf" or name == "Normals":
        return Look()
    coloring = {"field": name, "colormap": _color.colormap(pyvista.global_theme.cmap)}
    look = Look({"coloring": coloring}, values=(scalars, on_cells))
    is_flat = on_cells or not data.n_cells or data.GetMaxSpatialDimension() == 0
    if is_flat and options is not None and all(options.get(it) is None for it in _FIELD_OPTIONS):
        # Baselines hold such pictures, with no legend and with these colours in their records.
        values = np.asarray(scalars, float)
        values = (
            values if values.ndim == 1 else np.linalg.norm(values.reshape(len(values), -1), axis=1)
        )
        table, finite = pyvista.LookupTable(pyvista.global_theme.cmap), values[np.isfinite(values)]
        table.scalar_range = (finite.min(), finite.max()) if len(finite) else (0, 1)
        table.BuildSpecialColors()
        colors = pyvista.convert_array(table.MapScalars(pyvista.convert_array(values), 1, -1))
        look.colors = (np.array(colors), on_cells)
        coloring |= _coloring_of(table, table.scalar_range) | {"legend": False}
    return look


def _is_color(array: Any, name: str | None) -> bool:
    if array is None or array.ndim != 2 or array.shape[1] not in (3, 4):
        return False
    is_named = (name or "").lower() in ("rgb", "rgba", "color", "colors", "colour", "colours")
    return bool(array.dtype == np.uint8 or is_named)


def _coloring_of(table: Any, limits: Any) -> dict[str, Any]:
    def rgba(color: Any) -> list[int]:
        return [round(255 * it) for it in color]

    colors = np.asarray(pyvista.convert_array(table.GetTable()))[: table.GetNumberOfTableValues()]
    if len(colors) > _MOST_BANDS:
        colors = colors[np.linspace(0, len(colors) - 1, _MOST_BANDS).round().astype(int)]
    low, high = map(float, limits)
    below = rgba(table.GetBelowRangeColor()) if table.GetUseBelowRangeColor() else None
    above = rgba(table.GetAboveRangeColor()) if table.GetUseAboveRangeColor() else None
    # VTK gives a constant the lowest colour.
    high = high if high > low else low + (abs(low) or 1)
    return {
        "colormap": ",".join("#" + color.tobytes().hex() for color in colors),
        "bands": len(colors),
        "range": [low, high] if np.isfinite([low, high]).all() else None,
        "log_scale": bool(table.UsingLogScale()) and low > 0,
        "nan_color": rgba(table.GetNanColor()),
        "outside_colors": [below, above],
    }


def look_of_actor(
    scene: Scene, actor: Any, data: Any, legend: str | None, unkept: list[str]
) -> Look:
    """`data` is what it draws, or one block of that. What is lost is added to `unkept`."""
    prop, is_raw = actor.prop, scene._base is not None and scene._base.is_raw

    def light(color: Any, factor: float) -> list[float]:
        return [it * factor for it in (color if is_raw else _color.to_linear([*color, 1]))[:3]]

    look = Look(
        color=prop.GetDiffuseColor(),
        opacity=prop.opacity,
        is_visible=actor.visibility,
        transform=pyvista.array_from_vtkmatrix(actor.GetMatrix()),
        style=prop.style,
        texture=actor.texture,
    )
    _add_scalars(look, actor.mapper, data, legend, unkept)
    material, interpolation = look.material, prop.GetInterpolationAsString()
    is_plain = look.colors is None and look.values is None and look.texture is None
    is_surface = prop.style == "Surface" and data.n_cells and data.GetMaxSpatialDimension() > 1
    if not is_surface or data.GetMinSpatialDimension() < 2:
        material |= {"line_width": max(prop.line_width, 1), "point_size": max(prop.point_size, 1)}
    if prop.show_edges and is_surface:
        material["wire_color"] = light(prop.GetEdgeColor(), 1)
        material["line_width"] = max(prop.line_width, 1)
    if prop.GetBackfaceCulling() or prop.GetFrontfaceCulling():
        material["cull"] = "back" if prop.GetBackfaceCulling() else "front"

    if not prop.lighting:
        material["shading"] = "unlit"
    elif interpolation.startswith("Physically"):
        material |= {"shading": "pbr", "metallic": prop.metallic, "roughness": prop.roughness}
        look.takes_normals = True
    else:
        if prop.specular or scene._has_camera:
            tint = prop.GetSpecularColor() if is_plain else (1, 1, 1)
            material |= {"specular": light(tint, prop.specular), "shininess": prop.specular_power}
        if scene._has_camera:
            look.takes_normals = interpolation != "Flat"
            material["shading"] = "phong" if look.takes_normals else "flat"
        if (prop.ambient, prop.diffuse) != (0, 1) and not is_plain:
            unkept.append("ambient and diffuse")
        elif (prop.ambient, prop.diffuse) != (0, 1):
            material["emissive"] = light(prop.GetAmbientColor(), prop.ambient)
            look.color = [min(it * prop.diffuse, 1.0) for it in prop.GetDiffuseColor()]
    return look


def _add_scalars(look: Look, mapper: Any, data: Any, legend: str | None, unkept: list[str]) -> None:
    if not mapper.GetScalarVisibility():
        return
    where = reference(0)
    choice = (mapper.GetArrayAccessMode(), mapper.GetArrayId(), mapper.GetArrayName())
    array = vtkAbstractMapper.GetAbstractScalars(data, mapper.GetScalarMode(), *choice, where)
    if array is None:
        if getattr(mapper, "color_missing_with_nan", False):
            look.color = mapper.GetLookupTable().GetNanColor()[:3]
        return
    table = mapper.GetLookupTable()
    if not array.IsNumeric() or where.get() > 1 or not table.IsA("vtkLookupTable"):
        unkept.append(f"its colours by {array.GetName()!r}")
        return
    values, on_cells, mode = (
        np.asarray(pyvista.convert_array(array)),
        where.get() == 1,
        mapper.GetColorMode(),
    )
    is_direct = mode == _ALL_ARE_COLORS or (mode == _BYTES_ARE_COLORS and values.dtype == np.uint8)
    if is_direct and values.ndim == 2 and values.shape[1] in (3, 4):
        look.colors = (values.clip(0, 1) if values.dtype.kind == "f" else values, on_cells)
        if legend is not None:
            unkept.append("its scalar bar")
        return
    limits = table.GetRange() if mapper.GetUseLookupTableScalarRange() else mapper.GetScalarRange()
    coloring = _coloring_of(table, limits) | {"field": array.GetName() or "scalars"}
    coloring |= {"legend": False} if legend is None else {"title": legend}
    if values.ndim > 1 and table.GetVectorMode() == _ONE_COMPONENT:
        coloring["component"] = min(max(table.GetVectorComponent(), 0), values.shape[1] - 1)
    if table.GetNumberOfAnnotatedValues() and legend is not None:
        unkept.append("the annotations of its scalar bar")
    if look.texture is not None:
        unkept.append("its texture")
    look.material["coloring"], look.values, look.texture = coloring, (values, on_cells), None


def unkept_of(actor: Any) -> list[str]:
    """What it has that pelure does not draw, by PyVista's names."""
    prop, mapper = actor.prop, actor.mapper
    features = {
        "render_points_as_spheres": prop.GetRenderPointsAsSpheres(),
        "render_lines_as_tubes": prop.GetRenderLinesAsTubes(),
        "edge_opacity": prop.show_edges and prop.GetEdgeOpacity() < 1,
        "backface_params": actor.GetBackfaceProperty() is not None,
        "the splats of points_gaussian": mapper.IsA("vtkPointGaussianMapper"),
        "its glyphs": mapper.IsA("vtkGlyph3DMapper"),
        "its clipping planes": mapper.GetNumberOfClippingPlanes(),
        "the textures of its property": prop.GetNumberOfTextures(),
    }
    return [name for name, is_there in features.items() if is_there]
