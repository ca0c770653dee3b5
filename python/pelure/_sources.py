"""Whatever can be drawn, as a scene."""

import copy
import importlib
import itertools
from collections.abc import Iterable, Iterator, Mapping
from numbers import Number
from typing import Any

from . import _origin
from ._errors import BadType, BadValue, as_path, is_path, kind_of
from ._scene import Part, Scene

#: An object is known by the package of one of its classes, so none is imported to ask.
_LIBRARIES = ("trimesh", "pyvista", "build123d")


def gather(sources: Iterable[Any], options: Mapping[str, Any]) -> list[str | Scene]:
    """`sources` as paths, which are not read yet, and scenes."""
    items: list[str | Scene] = []
    shapes: list[tuple[Any, Scene]] = []
    for is_array, run in itertools.groupby(_flattened(sources), _is_array):
        if not is_array:
            for source in run:
                items.append(item := _converted(source, options))
                if isinstance(item, Scene) and _library_of(source) == "build123d":
                    shapes.append((source, item))
            continue
        arrays, scene = list(run), Scene()
        for start in range(0, len(arrays), 2):
            scene.add_mesh(*arrays[start : start + 2])
        items.append(scene)
    if shapes:
        _converter("build123d").relate(shapes)
    if options.get("camera") is True and not any(getattr(it, "_has_camera", 0) for it in items):
        raise BadValue("camera=True needs a PyVista plotter among the sources")
    return items


def join(items: list[str | Scene], options: Mapping[str, Any]) -> Scene:
    """One scene, with the settings of the first of `items` that has any."""
    if not items:
        raise BadValue("no model, scene or mesh was given")
    scenes: list[Scene] = []
    for _, group in itertools.groupby(items, is_path):
        run = list(group)
        scenes += [it for it in run if isinstance(it, Scene)]
        if paths := [it for it in run if isinstance(it, str)]:
            scenes.append(
                Scene._of(_origin.of_files(paths, dict(options), len(paths) < len(items)))
            )
    whole = Scene()
    leader = next((it for it in scenes if it._base or it._defaults), whole)
    whole._base, whole._defaults = leader._base, leader._defaults
    whole._subplots = scenes[0]._subplots if len(scenes) == 1 else []
    whole.parts = [part for scene in scenes for part in scene.parts]
    whole.warnings = [warning for scene in scenes for warning in scene.warnings]
    return whole


def scene_of(sources: Iterable[Any], options: Mapping[str, Any]) -> Scene:
    return join(gather(sources, options), options)


def _flattened(sources: Iterable[Any]) -> Iterator[Any]:
    for source in sources:
        if isinstance(source, list | tuple) and not _is_array(source):
            # A scene of its own keeps a list's arrays from pairing with those outside it.
            yield from _flattened(source)
            yield from [Scene()] * any(map(_is_array, source))
        else:
            yield source


def _is_array(source: Any) -> bool:
    if isinstance(source, list | tuple):
        first = source[0] if source else None
        if isinstance(first, list | tuple):
            return bool(first) and isinstance(first[0], Number)
        return isinstance(first, Number) or getattr(first, "ndim", None) == 1
    return hasattr(type(source), "__array__")


def _converted(source: Any, options: Mapping[str, Any]) -> str | Scene:
    if is_path(source):
        return as_path(source)
    if isinstance(source, Scene):
        return source
    scene = Scene()
    if isinstance(source, Part):
        scene.parts.append(copy.copy(source))
        return scene
    if library := _library_of(source):
        _converter(library).add(scene, source, options)
        if not scene.parts:
            raise BadValue(f"the {kind_of(source)} is empty: it has no faces, lines or points")
        return scene
    raise BadType(
        f"cannot draw {kind_of(source)}: give a path, a pelure.Scene, arrays of vertices and "
        "faces, or a trimesh, PyVista or build123d object"
    )


def _library_of(source: Any) -> str | None:
    packages = (kind.__module__.partition(".")[0] for kind in type(source).__mro__)
    return next((it for it in packages if it in _LIBRARIES), None)


def _converter(library: str) -> Any:
    return importlib.import_module(f"pelure._convert.from_{library}")
