"""The program's commands as functions."""

from __future__ import annotations

import copy
import json
import os
import tempfile
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _options, _sources
from ._errors import BadType, BadValue, as_path, kind_of, warn
from ._picture import Picture
from ._scene import Scene
from ._worker import Worker, with_driver

if TYPE_CHECKING:
    from typing_extensions import Unpack


def load(*sources: Any, **options: Unpack[_options.LoadOptions]) -> Scene:
    """Makes one scene, to change and draw, of anything that `render` takes.

    Options:"""
    _options.check(options, "load")
    scene = _sources.scene_of(sources, options)
    scene.parts = [copy.copy(part) for part in scene.parts]
    warn(scene.warnings)
    return scene


def render(
    *sources: Any,
    save_scene: str | os.PathLike[str] | None = None,
    **options: Unpack[_options.DrawOptions],
) -> Picture:
    """Draws the sources, as one scene.

    A source is the path of a model or a scene file, a `Scene`, an array of vertices followed by
    one of faces, an array of points, a trimesh, PyVista or build123d object, or a list of these.

    The options are those of `pelure render`. Give a tuple for `size`, `view` or `section`, and a
    list for an option that may be repeated.

    camera=True takes a PyVista plotter's camera, lights and size.
    save_scene: Also write the scene file that gives this picture. The sources must be paths."""
    _options.check(options, "draw")
    items = _sources.gather(sources, options)
    if save_scene is not None and not all(isinstance(it, str) for it in items):
        raise BadValue("save_scene needs paths as the sources, since a scene file names its models")
    scene_file = None if save_scene is None else as_path(save_scene)
    picture = with_driver(_render, items, dict(options), scene_file)
    warn(unheard(picture.warnings, sources))
    return picture


def _render(items: list[str | Scene], options: dict[str, Any], scene_file: str | None) -> Picture:
    scene = _sources.join(items, options)
    if scene._subplots:
        from . import _subplots

        return _subplots.draw(scene, options, lambda it, own: _render([it], own, None))
    prepared = scene._prepared(options)
    handle, report = _native.render(prepared)
    if scene_file is not None:
        _native.save_scene(prepared, scene_file)
    picture = Picture._of(handle, json.loads(report))
    picture.warnings[:0] = scene.warnings
    return picture


def unheard(warnings: list[str], sources: tuple[Any, ...]) -> list[str]:
    """`warnings` but for those that `load` has given already."""
    heard = {warning for it in sources if isinstance(it, Scene) for warning in it.warnings}
    return [warning for warning in warnings if warning not in heard]


def pick(
    source: Any, x: int, y: int, **options: Unpack[_options.DrawOptions]
) -> list[dict[str, Any]]:
    """Lists every surface under a pixel of the picture that `render` would draw, near to far.

    (0, 0) is the top left. Each hit has the keys of `pelure pick --json`: `part`, `instance`,
    `groups`, `part_index`, `position`, `distance`, `color`, `share` and `value`. It needs no
    adapter.
    """
    _options.check(options, "draw")
    for name, value in (("x", x), ("y", y)):
        if not isinstance(value, Integral):
            raise BadType(f"{name} must be an integer, not {kind_of(value)}")
    if not (0 <= x < 2**32 and 0 <= y < 2**32):
        raise BadValue(f"the pixel ({x}, {y}) is outside the picture")
    scene = _sources.scene_of([source], options)
    hits: list[dict[str, Any]] = json.loads(_native.pick(scene._prepared(options), x, y))
    warn(unheard(scene.warnings, (source,)))
    return hits


def convert(
    source: Any, output: str | os.PathLike[str], **options: Unpack[_options.WriteOptions]
) -> dict[str, Any]:
    """Writes the visible parts of a source, or a list of them, as a model.

    `output` ends in `.glb`, `.3mf`, `.stl`, `.obj` or `.ply`; or, with `format`, it is a folder
    that gets a file for each distinct body. The result has the keys of `pelure convert --json`:
    `files` and `warnings`. It needs no adapter.

    Options:"""
    _options.check(options, "write")
    scene = _sources.scene_of([source], options)
    prepared, words = scene._prepared({}), _options.words(options, "write")
    inputs = scene._files()
    result: dict[str, Any] = json.loads(_native.convert(prepared, as_path(output), words, inputs))
    warn(unheard(scene.warnings, (source,)) + result["warnings"])
    result["warnings"][:0] = scene.warnings
    return result


def view(
    *sources: Any,
    diff: bool = False,
    precision: float | None = None,
    **options: Unpack[_options.DrawOptions],
) -> None:
    """Opens the viewer on what `render` would draw, and returns when its window is closed.

    `size` is the window's. Paths are reloaded when they change. The viewer runs in a process of
    its own, so any thread may call this, and more than once.

    With `diff`, the sources are the paths of an old and a new revision, and it shows what changed
    by `precision` or more.
    """
    _options.check(options, "draw")
    items, words = _sources.gather(sources, options), _options.words(options, "draw")
    paths = [it for it in items if isinstance(it, str)]
    scene = None if len(paths) == len(items) else _sources.join(items, options)
    if diff and scene is not None:
        raise BadValue("diff needs two paths as the sources")
    warn(unheard(scene.warnings, sources) if scene else [])
    worker = Worker()
    try:
        # The folder is this process's to remove, since the worker may be killed.
        with tempfile.TemporaryDirectory(prefix="pelure-") as folder:
            worker.call(_view, paths, words, scene, folder, (diff, precision))
    finally:
        worker.close()


def _view(
    paths: list[str],
    words: list[str],
    scene: Scene | None,
    folder: str,
    diff: tuple[bool, float | None],
) -> None:
    if scene is None:
        return _native.view(paths, words, None, *diff)
    # The viewer opens files, so the scene takes the place of one as it is read. This has another
    # number of parts, so that the viewer refuses to save a scene file that names it.
    stand_in = Path(folder, "scene.obj")
    objects = "".join(f"o {it}\nf 1 2 3\n" for it in range(1 + (len(scene.parts) == 1)))
    stand_in.write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\n" + objects)
    words = [word for word in words if not word.startswith("--confine=")]
    return _native.view([stand_in], words, scene._prepared({}), *diff)


for _function, _group in ((load, "load"), (render, "draw"), (convert, "write")):
    _function.__doc__ = (_function.__doc__ or "") + _options.described(_group)
