"""Single colours. Users give them in sRGB, as other Python libraries take them."""

import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

from ._errors import BadType, BadValue

#: `#rrggbb`, `#rrggbbaa`, or three or four numbers from 0 to 1, or integers up to 255.
Color = str | Sequence[float]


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


def as_hex(rgba: Sequence[float]) -> str:
    digits = bytes(round(min(max(it, 0), 1) * 255) for it in rgba).hex()
    return "#" + (digits[:6] if digits[6:] == "ff" else digits)


def to_linear(rgba: Sequence[float]) -> list[float]:
    rgb = (it / 12.92 if it <= 0.04045 else ((it + 0.055) / 1.055) ** 2.4 for it in rgba[:3])
    return [*rgb, rgba[3]]


def to_srgb(rgba: Sequence[float]) -> list[float]:
    rgb = (it * 12.92 if it <= 0.0031308 else 1.055 * it ** (1 / 2.4) - 0.055 for it in rgba[:3])
    return [*rgb, rgba[3]]
