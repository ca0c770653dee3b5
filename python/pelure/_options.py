"""Keywords as the words of a command line, which the command's own declaration then reads.

The typed dictionaries here are for editors and type checkers alone.
"""

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Number
from typing import Any, TypedDict

from . import _color, _native
from ._errors import BadType, BadValue, is_path, kind_of

_Plane = str | tuple[str, float]


class LoadOptions(TypedDict, total=False):
    confine: str | os.PathLike[str] | None
    segments: int | None


class PoseOptions(LoadOptions, total=False):
    time: float | None
    animation: str | int | None


class DrawOptions(PoseOptions, total=False):
    size: tuple[int, int] | str | None
    opacity: float | None
    background: _color.Color | None
    antialias: int | None
    dpi: int | None
    method: str | None
    max_layers: int | None
    skip_layers: int | None
    layer: int | None
    show: str | None
    up: str | None
    view: str | tuple[float, float] | None
    ortho: bool | None
    eye: Sequence[float] | str | None
    at: Sequence[float] | str | None
    zoom: float | None
    section: _Plane | Sequence[_Plane] | None
    xray: bool | None
    edges: bool | None
    edge_width: float | None
    wireframe: bool | None
    explode: float | None
    explode_along: str | None
    explode_depth: int | None
    color_by: str | None
    field: str | None
    component: int | None
    colormap: Any
    range: Sequence[float] | str | None
    bands: int | None
    log_scale: bool | None
    field_opacity: Sequence[float] | str | None
    nan_color: _color.Color | None
    legend: bool | None
    hide: str | Sequence[str] | None
    only: str | Sequence[str] | None
    focus: str | Sequence[str] | None
    uncut: str | Sequence[str] | None
    fit: bool | str | Sequence[str] | None
    point_size: float | None
    shade_points: bool | None
    overlaps: bool | None
    title: str | None
    label: str | Sequence[str] | Mapping[str, str] | None
    balloons: bool | None
    axes: bool | None
    views: str | Sequence[str] | None
    arrows: bool | None
    studio: bool | None
    environment: str | os.PathLike[str] | None
    backdrop: bool | None
    model_lights: bool | None
    camera: bool | str | int | None
    engine: str | None
    backend: str | None
    adapter: str | None
    memory: int | None


class WriteOptions(PoseOptions, total=False):
    format: str | None
    hide: str | Sequence[str] | None
    only: str | Sequence[str] | None
    unit: str | None
    up: str | None


class MassOptions(PoseOptions, total=False):
    density: float | str | Mapping[str, float] | Sequence[float | str] | None
    unit: str | None


class PartsOptions(MassOptions, total=False):
    depth: int | None
    hide: str | Sequence[str] | None
    only: str | Sequence[str] | None


class ClashOptions(DrawOptions, total=False):
    tolerance: float | None
    clearance: float | None
    unit: str | None
    known: str | os.PathLike[str] | None
    accept: bool | None
    junit: str | os.PathLike[str] | None


class ToleranceOptions(TypedDict, total=False):
    tolerance: int | None
    max_spot: int | None
    max_strays: float | None
    ignore: tuple[int, int, int, int] | Sequence[tuple[int, int, int, int]] | None


class ReviewOptions(TypedDict, total=False):
    git: str | None
    precision: float | None
    markdown: str | os.PathLike[str] | None
    report: str | os.PathLike[str] | None


class TestOptions(DrawOptions, ToleranceOptions, total=False):
    pass


class CompareOptions(TestOptions, ReviewOptions, total=False):
    pass


#: What joins a tuple's items, where it is no comma.
_SEPARATORS = {"size": "x", "section": "=", "density": "=", "label": "="}
_KINDS = {group: {row[0]: row[1] for row in rows} for group, rows in _native.OPTIONS.items()}


def check(options: Mapping[str, Any], *groups: str) -> None:
    """Refuses a keyword that is in none of `groups`."""
    known = [keyword for group in groups for keyword in _KINDS[group]]
    for keyword in options:
        if keyword not in known:
            near = difflib.get_close_matches(keyword, known, n=1)
            hint = f"did you mean {near[0]!r}?" if near else f"the options are {', '.join(known)}"
            raise BadType(f"unknown option {keyword!r}; {hint}")


def of_group(options: Mapping[str, Any], group: str) -> dict[str, Any]:
    """Those of `options` that are in `group` and are not None."""
    return {key: it for key, it in options.items() if key in _KINDS[group] and it is not None}


def words(options: Mapping[str, Any], group: str) -> list[str]:
    """The command line for those of `options` that are in `group`."""
    line = []
    for keyword, value in of_group(options, group).items():
        flag, kind = "--" + keyword.replace("_", "-"), _KINDS[group][keyword]
        value = value.tolist() if hasattr(value, "tolist") else value
        if keyword == "camera" and isinstance(value, bool):
            continue
        if keyword == "colormap":
            line.append(f"{flag}={_color.colormap(value)}")
        elif kind == "flag":
            if not isinstance(value, bool):
                raise BadType(f"{keyword} must be True or False, not {value!r}")
            line += [flag] * value
        elif keyword == "fit" and isinstance(value, bool):
            line += [flag] * value
        elif keyword in ("density", "label") and isinstance(value, Mapping):
            line += [f"{flag}={_text(keyword, it)}" for it in value.items()]
        elif kind == "list" and _is_collection(value):
            items = list(value)
            is_one_tuple = items and all(isinstance(it, Integral) for it in items)
            if keyword == "section":
                is_one_tuple = len(items) == 2 and _is_number(items[1])
            line += [f"{flag}={_text(keyword, it)}" for it in ([items] if is_one_tuple else items)]
        else:
            line.append(f"{flag}={_text(keyword, value)}")
    return line


def _is_number(value: Any) -> bool:
    try:
        float(value)
    except (TypeError, ValueError):
        return False
    return True


def _is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not is_path(value) and not isinstance(value, Mapping)


def _text(keyword: str, value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Number):
        return str(value)
    if is_path(value):
        text = os.fsdecode(value)
        if "\0" in text:
            raise BadValue(f"{keyword} holds a null character")
        return text
    if not _is_collection(value):
        raise BadType(f"{keyword} cannot be {kind_of(value)}")
    if keyword in ("background", "nan_color"):
        return _color.as_hex(_color.parse(value, keyword))
    return _SEPARATORS.get(keyword, ",").join(_text(keyword, it) for it in value)


def described(group: str) -> str:
    """The options of `group` with the command's help, for a docstring."""
    return "".join(f"\n    {keyword}: {text}." for keyword, _, text in _native.OPTIONS[group])
