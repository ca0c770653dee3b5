"""Draws see-through 3D models exactly: every layer, in the right order, on any adapter.

    picture = pelure.render("pump.step", size=(800, 600), xray=True)
    picture.save("pump.png")

`render` also takes scenes, NumPy arrays, and trimesh, PyVista and build123d objects. Faults raise
`Error`, and warnings go through `warnings` as `Warning`.
"""

from . import _native
from ._assembly import clash, info, parts
from ._commands import convert, load, pick, render, view
from ._comparison import Comparison, compare
from ._errors import Error, Warning
from ._page import Page, page
from ._picture import Picture
from ._scene import Part, Scene

__version__: str = _native.VERSION
__all__ = [
    "Comparison",
    "Error",
    "Page",
    "Part",
    "Picture",
    "Scene",
    "Warning",
    "clash",
    "compare",
    "convert",
    "info",
    "load",
    "page",
    "parts",
    "pick",
    "render",
    "view",
]
