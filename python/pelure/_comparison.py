"""Comparing two pictures, two models, or two revisions of many."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _options, _sources
from ._commands import unheard
from ._errors import BadType, BadValue, as_path, is_path, warn
from ._picture import Picture, as_picture
from ._scene import Scene
from ._worker import with_driver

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
    #: Of models: the picture of `pelure diff -o`.
    difference: Picture | None = None
    #: Of models: each change, with its `part` and the kind of `change`.
    changes: list[dict[str, Any]] = field(default_factory=list)
    #: Of models: each new name, with `from` and `to`.
    renamed: list[dict[str, str]] = field(default_factory=list)
    #: Of folders or a commit: each model whose files differ, as in `pelure diff --json`.
    models: list[dict[str, Any]] = field(default_factory=list)

    def __bool__(self) -> bool:
        return self.passed

    def __str__(self) -> str:
        return self.message


def compare(
    actual: Any,
    expected: Any = None,
    *,
    page: str | os.PathLike[str] | None = None,
    **options: Unpack[_options.CompareOptions],
) -> Comparison:
    """Compares two pictures by the rule of screenshot tests, or lists how two models differ.

    A picture is a `Picture`, a PNG file's path, a Pillow image or a uint8 array. A model is
    anything else that `render` takes, and takes its options. Two folders are compared model by
    model; and with `git`, so is the one path `actual`, or a list of them, with that commit.

    page: Of two models: also write this HTML page, on which the changes can be turned.

    The options for pictures, and those for models:"""
    if page is not None and (
        options.get("git") is not None
        or any(is_picture(it) or (is_path(it) and Path(it).is_dir()) for it in (actual, expected))
    ):
        raise BadValue("a page is of two models; `report` has one for each of many")
    if options.get("git") is not None:
        if expected is not None:
            raise BadValue("with git, the commit is what is expected; give the paths alone")
        return _review(actual if isinstance(actual, list | tuple) else [actual], dict(options))
    if all(map(is_path, (actual, expected))) and any(map(os.path.isdir, (actual, expected))):
        return _review([expected, actual], dict(options))
    kinds = {is_picture(actual), is_picture(expected)}
    if kinds == {True, False}:
        raise BadType("compare takes two pictures or two models; `render` the model first")
    if True in kinds:
        _options.check(options, "tolerance")
        old, new = as_picture(expected)._handle, as_picture(actual)._handle
        text, difference = _native.compare_pictures(old, new, _options.words(options, "tolerance"))
        return _comparison(text, Picture._of(difference, {}))
    _options.check(options, "draw", "review")
    if _options.of_group(options, "review").keys() & {"markdown", "report"}:
        _review([expected, actual], dict(options))
    items = [_sources.gather([it], options) for it in (expected, actual)]
    text, picture = with_driver(
        _compare_models, items, dict(options), None if page is None else as_path(page)
    )
    warn(unheard(picture.warnings, (actual, expected)))
    return _comparison(text, picture)


def _comparison(text: str, difference: Picture | None) -> Comparison:
    fields = json.loads(text)
    kept = fields.keys() & Comparison.__dataclass_fields__
    return Comparison(**{key: fields[key] for key in kept}, difference=difference)


def _compare_models(
    items: list[list[str | Scene]], options: dict[str, Any], page: str | None
) -> tuple[str, Picture]:
    old, new = (_sources.join(it, options) for it in items)
    words = _options.words(options, "review")
    written = None if page is None else (page, old._files() + new._files())
    text, handle, report = _native.compare_scenes(
        old._prepared(options), new._prepared(options), words, written
    )
    picture = Picture._of(handle, json.loads(report))
    picture.warnings[:0] = old.warnings + new.warnings
    return text, picture


def _review(paths: Sequence[Any], options: dict[str, Any]) -> Comparison:
    _options.check(options, "draw", "review")
    if not all(map(is_path, paths)):
        raise BadType("git, markdown and report need paths, and no scenes or meshes")
    words = [_options.words(options, group) for group in ("review", "draw")]
    comparison = _comparison(with_driver(_review_here, list(map(as_path, paths)), *words), None)
    warn([warning for model in comparison.models for warning in model["warnings"]])
    return comparison


def _review_here(paths: list[str], words: list[str], drawing: list[str]) -> str:
    return _native.review(paths, words, drawing)


def is_picture(source: Any) -> bool | None:
    """None for a file that shows neither by its name nor by its content what it is."""
    if is_path(source):
        return _native.is_picture(as_path(source))
    return (
        isinstance(source, Picture)
        or hasattr(type(source), "getbands")
        or (hasattr(type(source), "__array__") and getattr(source, "ndim", None) == 3)
    )


compare.__doc__ = (compare.__doc__ or "") + "".join(
    map(_options.described, ("tolerance", "review"))
)
