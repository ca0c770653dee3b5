"""What a model holds, what it weighs, and whether it fits together."""

from __future__ import annotations

import json
import os
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native, _options, _sources
from ._commands import unheard
from ._errors import as_path, warn
from ._scene import Scene
from ._worker import with_driver

if TYPE_CHECKING:
    from typing_extensions import Unpack


def info(*sources: Any, **options: Unpack[_options.MassOptions]) -> dict[str, Any]:
    """Gives what `pelure info --json` prints: parts, triangles, bounds, areas, volumes and mass.

    It takes what `render` does, and needs no adapter. `density` is a number, or a dictionary of
    them by name.

    Options:"""
    _options.check(options, "mass")
    scene, words = _sources.scene_of(sources, options), _options.words(options, "mass")
    summary: dict[str, Any] = json.loads(_native.info(scene._prepared({}), words, scene.warnings))
    warn(unheard(summary["warnings"], sources))
    return summary


@overload
def parts(
    *sources: Any, csv: Literal[False] = False, **options: Unpack[_options.PartsOptions]
) -> dict[str, Any]: ...
@overload
def parts(*sources: Any, csv: Literal[True], **options: Unpack[_options.PartsOptions]) -> str: ...
def parts(
    *sources: Any, csv: bool = False, **options: Unpack[_options.PartsOptions]
) -> dict[str, Any] | str:
    """Gives the parts list as `pelure parts --json` prints it, or with `csv` as that text.

    Each of its `items` has `item`, `name`, `quantity`, and the `volume` and `mass` of one. It needs
    no adapter. `density` is a number, or a dictionary of them by name.

    Options:"""
    _options.check(options, "parts")
    scene = _sources.scene_of(sources, options)
    text, table = _native.parts(scene._prepared({}), _options.words(options, "parts"))
    result: dict[str, Any] = json.loads(text)
    result["warnings"][:0] = scene.warnings
    warn(unheard(result["warnings"], sources))
    return table if csv else result


def clash(
    *sources: Any,
    output: str | os.PathLike[str] | None = None,
    **options: Unpack[_options.ClashOptions],
) -> dict[str, Any]:
    """Lists the bodies that overlap or come too close, as `pelure clash --json` does.

    The result has `passed`, `message` and `clashes`. It takes what `render` does, with its options.

    output: Draw the clashes to this picture or HTML page. Only that needs an adapter.

    Options:"""
    _options.check(options, "clash", "draw")
    items = _sources.gather(sources, options)
    if output is None:
        result = _clash(items, dict(options), None)
    else:
        result = with_driver(_clash, items, dict(options), as_path(output))
    warn(unheard(result["warnings"], sources))
    return result


def _clash(items: list[str | Scene], options: dict[str, Any], output: str | None) -> dict[str, Any]:
    scene, words = _sources.join(items, options), _options.words(options, "clash")
    text = _native.clash(scene._prepared(options), words, scene._files(), output)
    result: dict[str, Any] = json.loads(text)
    result["warnings"][:0] = scene.warnings
    return result


for _function, _group in ((info, "mass"), (parts, "parts"), (clash, "clash")):
    _function.__doc__ = (_function.__doc__ or "") + _options.described(_group)
