"""Colours and colour maps. Users give them in sRGB, as other Python libraries take them."""

import importlib
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

from . import _native
from ._errors import BadType, BadValue, kind_of

#: `#rrggbb`, `#rrggbbaa`, or three or four numbers from 0 to 1, or integers up to 255.
Color = str | Sequence[float]
#: Of a matplotlib colour map: enough to keep the steps of one that has few colours.
_SAMPLES = 2048


def parse(color: Any, what: str = "color") -> list[float]:
    """RGBA from 0 to 1."""
    expected = f"{what} must be '#rrggbb', '#rrggbbaa' or 3 or 4 numbers, not {color!r}"
    if isinstance(color, str):
        if not re.fullmatch("#([0-9a-fA-F]{2}){3,4}", color):
            raise BadValue(expected)
        return [*(byte / 255 for byte in bytes.fromhex(color[1:])), 1.0][:4]
    channels = color.tolist() if hasattr(color, "tolist") else color
    channels = list(channels) if isinstance(channels, Iterable) else []
    if len(channels) not in (3, 4) or not all(isinstance(it, Real) for it in channels):
        raise BadType(expected)
    is_bytes = str(getattr(color, "dtype", "")) == "uint8" or (
        all(isinstance(it, Integral) for it in channels) and max(channels) > 1
    )
    rgba = [float(it) / (255 if is_bytes else 1) for it in channels]
    if not all(0 <= it <= 1 for it in rgba):
        raise BadValue(f"{what} must be from 0 to 1, or integers up to 255, not {color!r}")
    return [*rgba, 1.0][:4]


def colormap(value: Any) -> str:
    """A name, a matplotlib colour map or a list of colours, as the option `colormap` takes it."""
    if isinstance(value, str):
        name = value.lower().removesuffix("_r")
        if "," in value or name in map(str.lower, _native.COLORMAPS):
            return value
        known = getattr(_matplotlib(), "colormaps", {})
        if value not in known:
            return value  # The native half says what is wrong with it.
        value = known[value]
    if callable(value):
        value = [value(step / (_SAMPLES - 1)) for step in range(_SAMPLES)]
    if not isinstance(value, Iterable):
        raise BadType(f"a colour map must be a name or a list of colours, not {kind_of(value)}")
    return ",".join(as_hex(parse(_by_name(it), "each colour of a map")) for it in value)


def _matplotlib() -> Any:
    try:
        return importlib.import_module("matplotlib")
    except ImportError:
        return None


def _by_name(color: Any) -> Any:
    matplotlib = _matplotlib() if isinstance(color, str) and color[:1] != "#" else None
    if matplotlib is None or not matplotlib.colors.is_color_like(color):
        return color
    return matplotlib.colors.to_rgba(color)


def as_hex(rgba: Sequence[float]) -> str:
    digits = bytes(round(min(max(it, 0), 1) * 255) for it in rgba).hex()
    return "#" + (digits[:6] if digits[6:] == "ff" else digits)


def to_linear(rgba: Sequence[float]) -> list[float]:
    rgb = (it / 12.92 if it <= 0.04045 else ((it + 0.055) / 1.055) ** 2.4 for it in rgba[:3])
    return [*rgb, rgba[3]]


def to_srgb(rgba: Sequence[float]) -> list[float]:
    rgb = (it * 12.92 if it <= 0.0031308 else 1.055 * it ** (1 / 2.4) - 0.055 for it in rgba[:3])
    return [*rgb, rgba[3]]
