"""PyVista's data sets, blocks, actors and plotters."""

import collections
import re
from collections.abc import Mapping
from typing import Any

import pyvista

from .._errors import BadType, kind_of
from .._scene import Scene
from ._vtk_data import Look, add_data
from ._vtk_looks import look_of_actor, look_of_data, unkept_of
from ._vtk_view import set_view

#: How PyVista names an actor that the user has not.
_ADDRESS = re.compile(r"\w+\((Addr=)?(0x)?[0-9a-fA-F]{6,}\)|\w+\(Addr=.*")


def add(scene: Scene, source: Any, options: Mapping[str, Any]) -> None:
    if isinstance(source, pyvista.BasePlotter):
        _add_plotter(scene, source, options.get("camera") is True)
    elif isinstance(source, pyvista.Actor):
        _add_actor(scene, source, "mesh" if _ADDRESS.match(source.name) else source.name, None)
    elif isinstance(source, pyvista.MultiBlock):
        for groups, name, block, _ in _blocks(source, []):
            add_data(scene, block, name, look_of_data(block, None), groups)
    elif isinstance(source, pyvista.DataSet):
        add_data(scene, source, "mesh", look_of_data(source, options), [])
    else:
        raise BadType(f"cannot draw PyVista's {kind_of(source)}")


def _add_plotter(scene: Scene, plotter: Any, takes_camera: bool) -> None:
    views = []
    for renderer in plotter.renderers:
        own = Scene()
        set_view(own, plotter, renderer, takes_camera)
        _add_actors(own, plotter, renderer)
        if own.parts:
            views.append((renderer, own))
        else:
            scene.warnings += own.warnings
    if not views:
        return
    active = next((own for renderer, own in views if renderer is plotter.renderer), views[0][1])
    scene.parts, scene._base, scene._defaults = active.parts, active._base, active._defaults
    scene._has_camera = takes_camera
    if len(plotter.renderers) > 1:
        views[0][1].warnings += scene.warnings
        scene._subplots = [(renderer.GetViewport(), own) for renderer, own in views]
    scene.warnings = scene.warnings + active.warnings
    if len(views) > 1:
        scene.warnings.append("only one of the plotter's subplots is kept; `render` draws them all")


def _add_actors(scene: Scene, plotter: Any, renderer: Any) -> None:
    titles: dict[int, str] = {}
    for title, bar in plotter.scalar_bars.items():
        mappers = getattr(plotter.scalar_bars, "_scalar_bar_mappers", {}).get(title, ())
        titles |= {id(mapper): bar.GetTitle() or "" for mapper in mappers if bar.GetVisibility()}
    unnamed, others = 0, collections.Counter[str]()
    for name, actor in renderer.actors.items():
        if isinstance(actor, pyvista.Actor) and actor.mapper is not None:
            if _ADDRESS.match(name):
                unnamed += 1
                name = f"mesh {unnamed}"
            _add_actor(scene, actor, name, titles.get(id(actor.mapper)))
        elif actor.GetVisibility() and not actor.IsA("vtkScalarBarActor"):
            others[kind_of(actor) if _ADDRESS.match(name) else f"{kind_of(actor)} {name!r}"] += 1
    if others:
        listed = (name if count == 1 else f"{name} ({count})" for name, count in others.items())
        scene.warnings.append(f"these are no meshes, so they are left out: {', '.join(listed)}")


def _blocks(blocks: Any, groups: list[str], above: tuple[Any, ...] = ()) -> Any:
    """Each data set with its groups, its name, and the blocks from the root down to itself."""
    for index, block in enumerate(blocks):
        name = blocks.get_block_name(index) or f"block {index}"
        if isinstance(block, pyvista.MultiBlock | pyvista.PartitionedDataSet):
            inner = block if isinstance(block, pyvista.MultiBlock) else pyvista.MultiBlock([*block])
            yield from _blocks(inner, [*groups, name], (*above, blocks))
        elif block is not None:
            yield groups, name, block, (*above, blocks, block)


def _add_actor(scene: Scene, actor: Any, name: str, legend: str | None) -> None:
    """`legend` is the heading of its scalar bar, if it has one."""
    mapper = actor.mapper
    if mapper is None:
        return
    # Its filters run only when they are asked to.
    mapper.Update()
    data = pyvista.wrap(mapper.GetInputDataObject(0, 0))
    is_composite = isinstance(data, pyvista.MultiBlock)
    unkept = unkept_of(actor)
    leaves = _blocks(data, [name]) if is_composite else [([], name, data, ())]
    for groups, own_name, block, path in leaves if data is not None else ():
        look = look_of_actor(scene, actor, block, legend, unkept)
        for level in path:
            _apply_attributes(look, mapper.GetCompositeDataDisplayAttributes(), level)
        add_data(scene, block, own_name, look, groups)
    if unkept and actor.visibility:
        scene.warnings.append(f"{name}: these are not kept: {', '.join(dict.fromkeys(unkept))}")


def _apply_attributes(look: Look, attributes: Any, block: Any) -> None:
    if attributes is None:
        return
    if attributes.HasBlockColor(block):
        color = [0.0] * 3
        attributes.GetBlockColor(block, color)
        look.color = color
    if attributes.HasBlockOpacity(block):
        look.opacity = attributes.GetBlockOpacity(block)
    if attributes.HasBlockVisibility(block):
        look.is_visible &= attributes.GetBlockVisibility(block)
