"""Lines and squares that stand for build123d's planes, axes, locations and vectors.

They are made for a model of size 1, about their own origins.
"""

from typing import Any

import build123d
import numpy as np

from .._errors import kind_of
from .._scene import Scene

_AXIS_COLORS = ("#e5322d", "#2ca02c", "#1f5fe0")
#: Along z: a shaft, and a head that shows from any side.
_ARROW = np.array(
    [(0, 0, 0), (0, 0, 1), (0.04, 0, 0.88), (-0.04, 0, 0.88), (0, 0.04, 0.88), (0, -0.04, 0.88)]
)
_ARROW_LINES = [(1, end) for end in (0, 2, 3, 4, 5)]
_SQUARE = 0.6 * np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)])


def add(scene: Scene, source: Any) -> bool:
    """False if `source` is none of these."""
    name = kind_of(source)
    if isinstance(source, build123d.Vector):
        scene.add_mesh([(0, 0, 0)], name=name, color="#111111", point_size=9)
        place = build123d.Location(source)
    elif isinstance(source, build123d.Axis):
        scene.add_mesh(_ARROW * 0.8, _ARROW_LINES, name=name, color="#8a2be2", line_width=2.5)
        place = source.location
    elif isinstance(source, build123d.Plane):
        faces = [(0, 1, 2), (0, 2, 3)]
        scene.add_mesh(_SQUARE, faces, name=name, color="#7a9cc6", opacity=0.25, shading="unlit")
        scene.add_mesh(_SQUARE, [(0, 1), (1, 2), (2, 3), (3, 0)], name=name, color="#4a6a96")
        _add_triad(scene, name)
        place = source.location
    elif isinstance(source, build123d.Location):
        _add_triad(scene, name)
        place = source
    elif isinstance(source, build123d.LocationList):
        for location in source.locations:
            own = Scene()
            add(own, location)
            scene.parts += own.parts
        return True
    else:
        return False
    for part in scene.parts:
        part.transform = matrix_of(place)
    return True


def _add_triad(scene: Scene, name: str) -> None:
    for axis, color in enumerate(_AXIS_COLORS):
        points = np.roll(_ARROW, axis + 1, axis=1) * 0.3
        scene.add_mesh(points, _ARROW_LINES, name=name, color=color, line_width=2.5)


def resize(scene: Scene, size: float) -> None:
    for part in scene.parts:
        part.transform[:3, :3] *= size


def matrix_of(location: Any) -> Any:
    placement = location.wrapped.Transformation()
    rows = [[placement.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return np.array([*rows, (0, 0, 0, 1)])
