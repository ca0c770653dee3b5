"""Comparing two pictures, or two models."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _options, _sources
from ._commands import unheard
from ._errors import BadType, as_path, is_path, warn
from ._picture import Picture, as_picture

if TYPE_CHECKING:
    from typing_extensions import Unpack


@dataclass(frozen=True)
class Comparison:
    """How two pictures or two models differ. It is true if they count as the same."""

    #: Whether they count as the same.
    passed: bool
    #: How they differ, in words.
    message: str
    #: Of pictures: the largest difference in any channel, in levels of 255.
    levels: int = 0
    #: Of pictures: the regions that differ, largest first, as in `pelure diff --json`.
    spots: list[dict[str, Any]] = field(default_factory=list)
    #: Of pictures: the number of differing pixels that are in no spot.
    strays: int = 0
    #: Of pictures: the expected one in grey, red where it fails and amber where it is forgiven.
    difference: Picture | None = None
    #: Of models: each change, with its `part` and the kind of `change`.
    changes: list[dict[str, Any]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.message


def compare(actual: Any, expected: Any, **options: Unpack[_options.TestOptions]) -> Comparison:
    """Compares two pictures by the rule of screenshot tests, or lists how two models differ.

    A picture is a `Picture`, a PNG file's path, a Pillow image or a uint8 array. A model is
    anything else that `render` takes, and takes its options. The options for pictures:"""
    are_pictures = [is_picture(actual), is_picture(expected)]
    if all(are_pictures):
        _options.check(options, "tolerance")
        old, new = as_picture(expected)._handle, as_picture(actual)._handle
        text, difference = _native.compare_pictures(old, new, _options.words(options, "tolerance"))
        fields = json.loads(text)
        kept = {key: fields[key] for key in ("passed", "message", "levels", "spots", "strays")}
        return Comparison(**kept, difference=Picture._of(difference, {}))
    if any(are_pictures):
        raise BadType("compare takes two pictures or two models; `render` the model first")
    _options.check(options, "draw")
    before, after = (_sources.scene_of([it], options) for it in (expected, actual))
    if is_path(expected) and is_path(actual):
        # What has no name of its own is called after its file, and the files' names differ.
        old_stem, new_stem = (Path(as_path(it)).stem for it in (expected, actual))
        if all(part.name != old_stem for part in after.parts):
            for part in before.parts:
                part.name = new_stem if part.name == old_stem else part.name
    text, lines = _native.compare_scenes(before._prepared(options), after._prepared(options))
    warn(unheard(before.warnings + after.warnings, (actual, expected)))
    return Comparison(not lines, "\n".join(lines) or "nothing changed", changes=json.loads(text))


def is_picture(source: Any) -> bool:
    if is_path(source):
        return Path(as_path(source)).suffix[1:].lower() not in [*_native.MODEL_EXTENSIONS, "toml"]
    return (
        isinstance(source, Picture)
        or hasattr(type(source), "getbands")
        or (hasattr(type(source), "__array__") and getattr(source, "ndim", None) == 3)
    )


compare.__doc__ = (compare.__doc__ or "") + _options.described("tolerance")
