"""Checks users' arrays, and packs them for the native half.

It is imported when it is first needed, so that the program starts without NumPy.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import BadType, BadValue

Floats = NDArray[np.float64]


def _numbers(value: Any, what: str, may_be_nan: bool = False) -> NDArray[Any]:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise BadValue(f"{what} must be a rectangular array of numbers: {error}") from None
    if array.dtype.kind not in ("biuf" if may_be_nan else "iuf"):
        raise BadType(f"{what} must be numbers, not {array.dtype}")
    if array.dtype.kind == "f" and not may_be_nan and not np.isfinite(array).all():
        place = tuple(int(it) for it in np.argwhere(~np.isfinite(array))[0])
        raise BadValue(f"{what}{list(place)} is {array[place]}; NaN and infinity cannot be drawn")
    return array


def rows(value: Any, what: str, widths: tuple[int, ...], count: int | None = None) -> NDArray[Any]:
    """Finite numbers in `count` rows, or in any number of them but none."""
    array = _numbers(value, what)
    if array.ndim != 2 or array.shape[1] not in widths or count not in (None, len(array)):
        shapes = " or ".join(f"({'n' if count is None else count}, {it})" for it in widths)
        raise BadValue(f"{what} must have the shape {shapes}, not {array.shape}")
    if not len(array):
        raise BadValue(f"{what} is empty")
    return array


def field(value: Any, what: str, counts: tuple[int, int]) -> tuple[bool, Floats]:
    """Whether it is for the cells, and a row for each. `counts` are of the points and the cells."""
    array = _numbers(
        np.ma.filled(value.astype(float), np.nan) if np.ma.isMA(value) else value, what, True
    )
    if not array.ndim or not array.size or len(array) not in counts:
        raise BadValue(
            f"{what} must have a value for each of the {counts[0]} vertices or the {counts[1]} "
            f"faces, not the shape {array.shape}"
        )
    return len(array) != counts[0], array.reshape(len(array), -1).astype(np.float64)


def indices(faces: Any, vertex_count: int) -> NDArray[np.uint32]:
    """Rows of 1, 2 or 3 indices. With no `faces`, each vertex is a point."""
    if faces is None:
        return np.arange(vertex_count, dtype=np.uint32)[:, None]
    array = rows(faces, "faces", (3, 2, 1))
    if array.dtype.kind == "f":
        raise BadType(f"faces must be integers, not {array.dtype}")
    if array.min() < 0 or array.max() >= vertex_count:
        row, column = np.argwhere((array < 0) | (array >= vertex_count))[0]
        raise BadValue(
            f"faces[{row}] has the index {array[row, column]}, but the {vertex_count} vertices "
            f"are numbered from 0 to {vertex_count - 1}"
        )
    return array.astype(np.uint32)


def colors(value: Any, what: str, count: int, is_raw: bool) -> Floats:
    """Linear RGBA, from sRGB bytes or numbers up to 1."""
    array = rows(value, what, (3, 4), count)
    is_bytes = array.dtype == np.uint8 or (array.dtype.kind != "f" and array.max() > 1)
    rgba = np.ones((count, 4))
    rgba[:, : array.shape[1]] = array / (255 if is_bytes else 1)
    if rgba.min() < 0 or rgba.max() > 1:
        raise BadValue(f"{what} must be from 0 to 1, or integers up to 255")
    if not is_raw:
        rgb = rgba[:, :3]
        rgb[:] = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return rgba


def packed(array: NDArray[Any] | None, dtype: str) -> bytes:
    return b"" if array is None else array.astype(dtype, copy=False).tobytes()


def pixels(value: Any) -> tuple[tuple[int, int], bytes]:
    """The size and the RGBA bytes of an array or a Pillow image."""
    is_pillow = hasattr(value, "getbands")
    array = _numbers(value.convert("RGBA") if is_pillow else value, "pixels")
    if array.dtype != np.uint8:
        raise BadType(f"pixels must be uint8, not {array.dtype}")
    if array.ndim != 3 or array.shape[2] not in (3, 4) or not array.size:
        raise BadValue(f"pixels must have the shape (height, width, 3 or 4), not {array.shape}")
    height, width, channels = array.shape
    rgba = np.full((height, width, 4), 255, np.uint8)
    rgba[..., :channels] = array
    return (width, height), rgba.tobytes()


def transform(value: Any, what: str = "transform") -> Floats:
    """A checked copy of an affine 4 by 4 matrix."""
    matrix = rows(value, what, (4,), 4).astype(np.float64)
    if np.abs(matrix[3] - (0, 0, 0, 1)).max() > 1e-9:
        raise BadValue(f"{what}'s last row must be [0, 0, 0, 1], not {matrix[3].tolist()}")
    return matrix


def from_columns(columns: Any) -> Floats:
    return np.vstack([np.reshape(columns, (4, 3)).T, (0.0, 0.0, 0.0, 1.0)])
