"""Scenes and their parts."""

from __future__ import annotations

import copy
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from . import _color, _native, _options, _origin
from ._errors import BadType, BadValue, kind_of

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._arrays import Floats
    from ._mesh import Mesh


class Part:
    """One mesh with one material, somewhere in the world.

    `load` and `Scene.add_mesh` make parts. `copy.copy(part)` is another instance of the same mesh.
    """

    __module__ = "pelure"
    __slots__ = (
        "_color",
        "_columns",
        "_groups",
        "_index",
        "_instance",
        "_is_raw",
        "_matrix",
        "_name",
        "_opacity",
        "_origin",
        "_visible",
    )

    def __init__(self, origin: _origin.Origin, index: int, is_raw: bool) -> None:
        self._origin, self._index, self._is_raw = origin, index, is_raw
        name, instance, groups, self._color, opacity, visible, columns = origin.parts[index][1]
        self._name, self._instance, self._groups = name, instance, tuple(groups)
        self._opacity, self._visible, self._columns = opacity, visible, columns
        self._matrix: Floats | None = None

    @property
    def name(self) -> str:
        """What `hide`, `pick` and the lists of changes call it. Names need not be unique."""
        return self._name

    @name.setter
    def name(self, name: str) -> None:
        self._name = _checked_name(name)

    @property
    def instance(self) -> str | None:
        """The name of its placement in an assembly, such as `C2`."""
        return self._instance

    @instance.setter
    def instance(self, instance: str | None) -> None:
        self._instance = None if instance is None else _checked_name(instance)

    @property
    def groups(self) -> tuple[str, ...]:
        """The names of the assemblies that hold it, outermost first."""
        return self._groups

    @groups.setter
    def groups(self, groups: Sequence[str]) -> None:
        if isinstance(groups, str) or not isinstance(groups, Sequence):
            raise BadType(f"groups must be a sequence of names, not {kind_of(groups)}")
        self._groups = tuple(map(_checked_name, groups))

    @property
    def color(self) -> str:
        """`#rrggbb` or `#rrggbbaa`, which multiplies any vertex colours and texture.

        It may also be set to three or four sRGB numbers from 0 to 1, or integers up to 255.
        """
        return _color.as_hex(self._color if self._is_raw else _color.to_srgb(self._color))

    @color.setter
    def color(self, color: _color.Color) -> None:
        rgba = _color.parse(color)
        self._color = rgba if self._is_raw else _color.to_linear(rgba)

    @property
    def opacity(self) -> float:
        """From 0 to 1. It multiplies the alpha of the colour, the vertices and the texture."""
        return self._opacity

    @opacity.setter
    def opacity(self, opacity: float) -> None:
        if not isinstance(opacity, Real):
            raise BadType(f"opacity must be a number, not {kind_of(opacity)}")
        if not 0 <= float(opacity) <= 1:
            raise BadValue(f"opacity must be from 0 to 1, not {opacity}")
        self._opacity = float(opacity)

    @property
    def visible(self) -> bool:
        """False leaves the part out."""
        return self._visible

    @visible.setter
    def visible(self, visible: bool) -> None:
        if getattr(visible, "ndim", 0) or visible not in (True, False):
            raise BadType(f"visible must be True or False, not {visible!r}")
        self._visible = bool(visible)

    @property
    def transform(self) -> Floats:
        """The 4 by 4 matrix that places the mesh, with the translation in its last column.

        It may be set, or changed in place.
        """
        from . import _arrays

        if self._matrix is None:
            self._matrix = _arrays.from_columns(self._columns)
        return self._matrix

    @transform.setter
    def transform(self, matrix: ArrayLike) -> None:
        from . import _arrays

        self._matrix = _arrays.transform(matrix)

    def _state(self) -> tuple[_native.PartHandle, _native._State]:
        columns = self._columns
        if self._matrix is not None:
            from . import _arrays

            # It may have been changed in place.
            matrix = _arrays.transform(self._matrix, f"part {self._name!r}: transform")
            columns = matrix[:3].T.ravel().tolist()
        names = (self._name, self._instance, list(self._groups))
        state = (*names, self._color, self._opacity, self._visible, columns)
        return self._origin.parts[self._index][0], state

    def __copy__(self) -> Part:
        twin = Part.__new__(Part)
        for slot in self.__slots__:
            setattr(twin, slot, getattr(self, slot))
        twin._matrix = copy.copy(self._matrix)
        return twin

    def __repr__(self) -> str:
        return f"<pelure.Part {self._name!r}>"


def _checked_name(name: object) -> str:
    if not isinstance(name, str):
        raise BadType(f"a name must be str, not {kind_of(name)}")
    return name.encode(errors="replace").decode()


class Scene:
    """Parts, and the settings of the file that they came from. `Scene()` is empty.

    `copy.deepcopy(scene)` shares the meshes, and so is cheap. A notebook shows its `page`.
    """

    __module__ = "pelure"
    __slots__ = ("_base", "_defaults", "_has_camera", "_subplots", "parts", "warnings")

    def __init__(self) -> None:
        #: A plain list, to change freely. At equal depth, the later part is the nearer.
        self.parts: list[Part] = []
        #: What was missing or mended in loading.
        self.warnings: list[str] = []
        self._base: _origin.Origin | None = None
        self._defaults: dict[str, Any] = {}
        #: Whether its settings are a plotter's camera and lights.
        self._has_camera = False
        #: Of a plotter that has several: each one's share of the picture, and its scene.
        self._subplots: list[tuple[Sequence[float], Scene]] = []

    @classmethod
    def _of(cls, origin: _origin.Origin) -> Scene:
        scene = cls()
        scene.parts = [Part(origin, index, origin.is_raw) for index in range(len(origin.parts))]
        scene.warnings, scene._base = list(origin.warnings), origin
        return scene

    def add_mesh(
        self,
        vertices: ArrayLike,
        faces: ArrayLike | None = None,
        *,
        name: str = "mesh",
        color: _color.Color | None = None,
        opacity: float = 1.0,
        transform: ArrayLike | None = None,
        vertex_colors: ArrayLike | None = None,
        face_colors: ArrayLike | None = None,
        normals: ArrayLike | None = None,
        uvs: ArrayLike | None = None,
        texture: Any = None,
        scalars: ArrayLike | Mapping[str, ArrayLike] | None = None,
        cmap: Any = None,
        clim: Sequence[float] | None = None,
        shading: str | None = None,
        line_width: float | None = None,
        point_size: float | None = None,
    ) -> Part:
        """Adds a part made from copies of the arrays, and returns it.

        vertices: of the shape (n, 3).
        faces: indices, (m, 3) for triangles or (m, 2) for lines. With none, a cloud of points.
        vertex_colors, face_colors: sRGB or sRGBA, from 0 to 1 or as integers up to 255.
        normals: one for each vertex. By default they are smooth but for creases over 30 degrees.
        uvs, texture: coordinates from the top left, and anything that `Picture` takes.
        scalars: a number or a vector for each vertex, or else for each face, to colour by. A
            dictionary gives several fields their names, and the first is shown.
        cmap, clim: as the options `colormap` and `range`, for this part alone.
        shading: "phong", "gouraud", "flat", "pbr" or "unlit".
        line_width, point_size: in pixels.
        """
        from ._mesh import Mesh

        mesh = Mesh(vertices, faces, normals, uvs, texture, vertex_colors, face_colors)
        mesh.color_by(scalars, cmap, clim)
        mesh.set_look(shading=shading, line_width=line_width, point_size=point_size)
        part = self._made(mesh, name)
        part.opacity = opacity
        if color is not None:
            part.color = color
        if transform is not None:
            part.transform = transform
        self.parts.append(part)
        return part

    def _made(self, mesh: Mesh, name: str) -> Part:
        """A part for this scene, which is not in it yet."""
        is_raw = self._base is not None and self._base.is_raw
        part = Part(mesh.origin(is_raw), 0, is_raw)
        part.name = name
        return part

    def _files(self) -> list[Path]:
        origins = {id(part._origin): part._origin for part in self.parts}
        return [file for origin in origins.values() for file in origin.files]

    def _prepared(self, options: Mapping[str, Any]) -> _native.SceneHandle:
        for part in self.parts:
            if not isinstance(part, Part):
                raise BadType(f"a scene's parts must be pelure.Part, not {kind_of(part)}")
        words = _options.words(self._defaults | _options.of_group(options, "draw"), "draw")
        base = self._base.loaded if self._base else None
        return _native.prepare(base, [part._state() for part in self.parts], words)

    def _repr_mimebundle_(
        self, include: Collection[str] | None = None, exclude: Collection[str] | None = None
    ) -> dict[str, str] | dict[str, bytes]:
        from ._commands import render
        from ._page import page

        if self._subplots:
            return {"image/png": render(self).to_png()}
        return page(self)._repr_mimebundle_() if self.parts else {}

    def __repr__(self) -> str:
        return f"<pelure.Scene of {len(self.parts)} part{'s' * (len(self.parts) != 1)}>"
