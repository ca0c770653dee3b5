"""A mesh on its way from arrays to the native half.

It is imported when it is first needed, so that the program starts without NumPy.
"""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

from . import _arrays, _color, _origin
from ._errors import BadType, BadValue, kind_of
from ._picture import as_picture

#: The linear colours of a mesh whose file gives it none, and of one with colours of its own.
_NEUTRAL, _WHITE = (0.22, 0.37, 0.58, 1.0), (1.0, 1.0, 1.0, 1.0)
_WIDEST_STROKE = 4096


class Mesh:
    """The arguments are those of `Scene.add_mesh`."""

    def __init__(
        self,
        vertices: Any,
        faces: Any = None,
        normals: Any = None,
        uvs: Any = None,
        texture: Any = None,
        vertex_colors: Any = None,
        face_colors: Any = None,
    ) -> None:
        self.positions = _arrays.rows(vertices, "vertices", (3,))
        count = len(self.positions)
        self.indices = _arrays.indices(faces, count)
        if vertex_colors is not None and face_colors is not None:
            raise BadValue("give vertex_colors or face_colors, not both")
        if texture is not None and uvs is None:
            raise BadValue("a texture needs uvs")
        self.normals = None if normals is None else _arrays.rows(normals, "normals", (3,), count)
        self.uvs = None if uvs is None else _arrays.rows(uvs, "uvs", (2,), count)
        self.texture, self.vertex_colors, self.face_colors = texture, vertex_colors, face_colors
        #: Each with its name, whether it is on cells, and its rows.
        self.fields: list[tuple[str, bool, _arrays.Floats]] = []
        #: The material's fields, and the part's `coloring`.
        self.look: dict[str, Any] = {}
        #: For each triangle, the face that it is cut from.
        self.polygons: Any = None
        #: The volume mesh whose outside it is.
        self.inside: _origin.Origin | None = None

    def color_by(self, scalars: Any, cmap: Any, clim: Sequence[float] | None) -> None:
        if scalars is None:
            if cmap is not None or clim is not None:
                raise BadValue("cmap and clim need scalars")
            return
        if any(it is not None for it in (self.texture, self.vertex_colors, self.face_colors)):
            raise BadValue("give scalars or colours or a texture, not two of them")
        counts = (len(self.positions), len(self.indices))
        named = scalars if isinstance(scalars, Mapping) else {"scalars": scalars}
        for name, values in named.items():
            what = f"scalars[{name!r}]" if named is scalars else name
            self.fields.append((str(name), *_arrays.field(values, what, counts)))
        if not self.fields:
            raise BadValue("scalars is empty")
        coloring = self.look["coloring"] = {"field": self.fields[0][0]}
        if cmap is not None:
            coloring["colormap"] = _color.colormap(cmap)
        if clim is not None:
            low, high = _arrays.rows([clim], "clim", (2,))[0].tolist()
            if low >= high:
                raise BadValue(f"clim must run from a number to a greater one, not {low} to {high}")
            self.look["coloring"]["range"] = [low, high]

    def set_look(self, shading: str | None, **pixels: float | None) -> None:
        if shading is not None:
            self.look["shading"] = str(shading)
        for key, size in pixels.items():
            if size is None:
                continue
            if not isinstance(size, Real):
                raise BadType(f"{key} must be a number, not {kind_of(size)}")
            if not 0 < float(size) <= _WIDEST_STROKE:
                raise BadValue(f"{key} must be above 0 and at most {_WIDEST_STROKE}, not {size}")
            self.look[key] = float(size)

    def origin(self, is_raw: bool) -> _origin.Origin:
        per_vertex, fields = [self.positions, self.normals, self.uvs], self.fields
        indices, colors, corners = self.indices, None, self.indices.shape[1]
        if self.vertex_colors is not None:
            count = len(self.positions)
            colors = _arrays.colors(self.vertex_colors, "vertex_colors", count, is_raw)
        if self.face_colors is not None:
            colors = _arrays.colors(self.face_colors, "face_colors", len(indices), is_raw)
            colors, used = colors.repeat(corners, axis=0), indices.ravel()
            per_vertex = [None if it is None else it[used] for it in per_vertex]
            fields = [
                (name, on_cells, it if on_cells else it[used]) for name, on_cells, it in fields
            ]
            indices = _arrays.indices(None, indices.size)

        arrays = (per_vertex[0], indices, per_vertex[1], colors, per_vertex[2], self.polygons)
        packed = list(map(_arrays.packed, arrays, ("f8", "u4", "f4", "f4", "f4", "u4")))
        values = [
            (*field[:2], field[2].shape[1], _arrays.packed(field[2], "f8")) for field in fields
        ]
        picture = None if self.texture is None else as_picture(self.texture)
        color = _NEUTRAL if colors is None and picture is None else _WHITE
        look = json.dumps(self.look)
        return _origin.of_arrays(corners, packed, values, picture, color, look, self.inside)
