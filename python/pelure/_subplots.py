"""One picture of a plotter's several views."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _native
from ._errors import BadValue
from ._picture import Picture
from ._scene import Scene

_SIZE = (1280, 720)


def draw(
    scene: Scene, options: dict[str, Any], render: Callable[[Scene, dict[str, Any]], Picture]
) -> Picture:
    """Each is drawn by `render` with all the `options`, at its share of the size."""
    width, height = _size(options.get("size") or scene._defaults.get("size") or _SIZE)
    pixels, annotations = np.zeros((height, width, 4), np.uint8), []
    tiles: list[Picture] = []
    for (left, bottom, right, top), own in scene._subplots:
        x, y = round(left * width), round((1 - top) * height)
        size = (max(round(right * width) - x, 1), max(round((1 - bottom) * height) - y, 1))
        tile = render(own, options | {"size": size})
        if not tiles:
            pixels[:] = np.asarray(tile)[0, 0]
        room = pixels[y : y + size[1], x : x + size[0]]
        room[:] = np.asarray(tile)[: room.shape[0], : room.shape[1]]
        tiles.append(tile)
        for it in tile.annotations:
            moved = {
                key: it[key] and np.add(it[key], (x, y) * (len(it[key]) // 2)).tolist()
                for key in ("box", "anchor")
            }
            annotations.append(it | moved)
    report = vars(tiles[0]) | {
        "annotations": annotations,
        "exact": all(it.exact for it in tiles),
        "layers": max((it.layers for it in tiles if it.layers is not None), default=None),
        "warnings": list(dict.fromkeys(warning for it in tiles for warning in it.warnings)),
    }
    dpi = _native.dpi(tiles[0]._handle)
    return Picture._of(_native.make_picture((width, height), pixels.tobytes(), dpi), report)


def _size(size: Any) -> tuple[int, int]:
    try:
        width, height = map(int, size.lower().split("x") if isinstance(size, str) else size)
    except (TypeError, ValueError):
        width = height = 0
    if min(width, height) < 1 or width * height > 1 << 28:
        raise BadValue(f"size must be a width and a height, of up to 2²⁸ pixels, not {size!r}")
    return width, height
