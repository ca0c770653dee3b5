"""Interactive pages, as files and in notebooks."""

from __future__ import annotations

import base64
import html
import json
import os
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _native, _options, _sources
from ._commands import unheard
from ._errors import BadValue, as_path, warn
from ._picture import Picture
from ._scene import Scene
from ._worker import with_driver

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Of the viewer in a notebook, in pixels.
_HEIGHT = 520


@dataclass(frozen=True, repr=False, eq=False)
class Page:
    """One HTML file on which a scene can be turned and measured. It shows itself in a notebook."""

    __module__ = "pelure"

    #: The file's text.
    html: str
    #: The still picture that it shows first.
    picture: Picture
    _inputs: list[Path] = field(default_factory=list)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the file, whole or not at all."""
        _native.save_page(self.html, as_path(path), self._inputs)

    def _repr_mimebundle_(
        self, include: Collection[str] | None = None, exclude: Collection[str] | None = None
    ) -> dict[str, str]:
        png = base64.b64encode(self.picture.to_png()).decode()
        # Where frames are taken out, the picture under this one shows.
        frame = (
            f'<div style="position:relative;height:{_HEIGHT}px">'
            f'<img alt="A 3D scene" style="max-width:100%;max-height:{_HEIGHT}px"'
            f' src="data:image/png;base64,{png}">'
            '<iframe title="A 3D scene" sandbox="allow-scripts"'
            ' style="position:absolute;left:0;top:0;width:100%;height:100%;border:0"'
            f' srcdoc="{html.escape(self.html)}"></iframe></div>'
        )
        return {"text/html": frame, "image/png": png}

    def __repr__(self) -> str:
        return f"<pelure.Page of {len(self.html) / 1e6:.1f} MB>"


def page(*sources: Any, **options: Unpack[_options.DrawOptions]) -> Page:
    """Makes the interactive page of what `render` would draw, with the same options."""
    _options.check(options, "draw")
    made = with_driver(_page, _sources.gather(sources, options), dict(options))
    warn(unheard(made.picture.warnings, sources))
    return made


def _page(items: list[str | Scene], options: dict[str, Any]) -> Page:
    scene = _sources.join(items, options)
    if scene._subplots:
        raise BadValue("a page shows one scene, and this plotter has several subplots")
    text, handle, report = _native.page(scene._prepared(options))
    picture = Picture._of(handle, json.loads(report))
    picture.warnings[:0] = scene.warnings
    return Page(text, picture, scene._files())
