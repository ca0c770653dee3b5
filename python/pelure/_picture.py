"""Pictures."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Sequence
from typing import Any

from . import _native
from ._errors import as_path, is_path


class Picture:
    """Eight-bit RGBA pixels, with alpha not premultiplied.

    `numpy.asarray(picture)` is a read-only view of them, of the shape (height, width, 4). A picture
    shows itself in a notebook. The attributes tell how it was drawn, as `render --json` does.
    """

    __module__ = "pelure"

    #: False if the method or the engine is approximate, or a layer was dropped.
    exact: bool | None = None
    #: From loading and from drawing.
    warnings: list[str]
    #: `gpu`, or one of the engines on the CPU.
    engine: str | None = None
    #: The graphics API; None on the CPU.
    backend: str | None = None
    #: The adapter's name, or `CPU`.
    adapter: str | None = None
    #: How see-through surfaces were put in order.
    method: str | None = None
    #: The most see-through layers at any sample, if the method counts them.
    layers: int | None = None
    #: What is written on it: each with `text`, `box`, `anchor` and `part`.
    annotations: Sequence[dict[str, Any]] = ()

    def __init__(self, source: Any) -> None:
        """Reads a PNG file, or copies a Pillow image or a uint8 array of RGB or RGBA pixels."""
        self.warnings = []
        if is_path(source):
            self._handle = _native.open_picture(as_path(source))
        else:
            from . import _arrays

            self._handle = _native.make_picture(*_arrays.pixels(source), None)

    @classmethod
    def _of(cls, handle: _native.PictureHandle, report: dict[str, Any]) -> Picture:
        picture = cls.__new__(cls)
        vars(picture).update({"warnings": [], **report, "_handle": handle})
        return picture

    @property
    def size(self) -> tuple[int, int]:
        """Width and height in pixels."""
        return _native.layout(self._handle)[:2]

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a PNG, JPEG or WebP file, by the name's ending, whole or not at all."""
        _native.save_picture(self._handle, as_path(path))

    def to_png(self) -> bytes:
        """The bytes of a PNG file."""
        return _native.to_png(self._handle)

    def tobytes(self) -> bytes:
        """A copy of the pixels, row by row from the top left."""
        width, height, address = _native.layout(self._handle)
        return ctypes.string_at(address, width * height * 4)

    @property
    def __array_interface__(self) -> dict[str, Any]:
        width, height, address = _native.layout(self._handle)
        return {
            "version": 3,
            "shape": (height, width, 4),
            # With strides stated, Pillow's `fromarray` calls `tobytes` and needs no buffer.
            "strides": (width * 4, 4, 1),
            "typestr": "|u1",
            "data": (address, True),
        }

    def _repr_png_(self) -> bytes:
        return self.to_png()

    def __repr__(self) -> str:
        return "<pelure.Picture {}x{}>".format(*self.size)

    def __reduce__(self) -> tuple[Any, ...]:
        report = {key: value for key, value in vars(self).items() if key != "_handle"}
        return _unpickled, (self.size, self.tobytes(), report, _native.dpi(self._handle))


def _unpickled(
    size: tuple[int, int], pixels: bytes, report: dict[str, Any], dpi: int | None = None
) -> Picture:
    return Picture._of(_native.make_picture(size, pixels, dpi), report)


def as_picture(source: Any) -> Picture:
    return source if isinstance(source, Picture) else Picture(source)
