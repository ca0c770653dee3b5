"""Where parts' geometry comes from. Native values cannot be pickled, but their making can."""

from __future__ import annotations

import os
import tempfile
import weakref
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from . import _native, _options
from ._errors import Error
from ._picture import Picture

_IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0)
_Stamps = dict[Path, tuple[int, int] | None]
_Recipe = tuple[Callable[..., "Origin"], tuple[Any, ...]]


class Origin:
    """Parts as they were read or made, which never change, and how to make them again."""

    def __init__(self, loading: _native._Loading, recipe: _Recipe) -> None:
        self.loaded, self.parts, self.warnings, self.files, self.is_raw = loading
        self._recipe = recipe
        self._name_as(os.urandom(16))

    def _name_as(self, token: bytes) -> Origin:
        self._token = token
        _alive[token] = self
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._token, self._recipe)


_alive: weakref.WeakValueDictionary[bytes, Origin] = weakref.WeakValueDictionary()


def _unpickled(token: bytes, recipe: _Recipe) -> Origin:
    make, arguments = recipe
    return _alive.get(token) or make(*arguments)._name_as(token)


def of_files(paths: Sequence[str], options: dict[str, Any], has_company: bool = False) -> Origin:
    """If they have the company of other sources, they need hold no object."""
    loading = _native.load(paths, _options.words(options, "load"), has_company)
    options = _options.of_group(options, "load")
    if "confine" in options:
        options["confine"] = Path(os.fsdecode(options["confine"])).absolute()
    stamps = {path.absolute(): _stamp(path) for path in loading[3]}
    return Origin(loading, (_reread, ([str(Path(it).absolute()) for it in paths], options, stamps)))


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _reread(paths: Sequence[str], options: dict[str, Any], stamps: _Stamps) -> Origin:
    for path, stamp in stamps.items():
        if _stamp(path) != stamp:
            raise Error(f"{path}: another process must read it again, but it has changed or gone")
    return of_files(paths, options, has_company=True)


def of_export(content: bytes, ending: str, name: str, segments: int | None = None) -> Origin:
    """A model or a scene file that is held in memory. Messages call it `name`."""
    with tempfile.TemporaryDirectory(prefix="pelure-") as folder:
        path = Path(folder, "model" + ending)
        path.write_bytes(content)
        words = _options.words({"segments": segments, "confine": folder}, "load")
        try:
            loaded, parts, warnings, _, is_raw = _native.load([path], words, True)
        except Error as error:
            raise type(error)(str(error).replace(str(path), name)) from None
    warnings = [it.replace(str(path), name) for it in warnings]
    recipe = (of_export, (content, ending, name, segments))
    return Origin((loaded, parts, warnings, [], is_raw), recipe)


def of_arrays(
    corners: int,
    arrays: Sequence[bytes],
    fields: Sequence[_native._Field],
    texture: Picture | None,
    color: Sequence[float],
    look: str,
    inside: Origin | None,
) -> Origin:
    """`look` is JSON. The first part of `inside` is the volume mesh whose outside this is."""
    picture, volume = texture._handle if texture else None, inside.parts[0][0] if inside else None
    handle = _native.make_mesh(corners, arrays, fields, picture, look, volume)
    parts: _native._Parts = [(handle, ("", None, [], color, 1.0, True, _IDENTITY))]
    recipe = (of_arrays, (corners, arrays, fields, texture, color, look, inside))
    return Origin((None, parts, [], [], False), recipe)
