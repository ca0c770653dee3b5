"""build123d's shapes, assemblies and builders.

Faces go as STEP, so that they are meshed and get their edges as a file's would. Each shape goes
alone: in one file, instances of a shape would all get the name and the colour of the last.
"""

import copy
import io
import math
from collections.abc import Mapping
from typing import Any

import build123d
import numpy as np
from OCP.GCPnts import GCPnts_TangentialDeflection

from .. import _origin
from .._errors import BadType, kind_of
from .._scene import Part, Scene

#: As `segments` is by default.
_CURVE_SEGMENTS = 48


def add(scene: Scene, source: Any, options: Mapping[str, Any]) -> None:
    for result in ("part", "sketch", "line"):
        if isinstance(source, build123d.Builder) and hasattr(type(source), result):
            source = getattr(source, result)
            if source is None:
                return
    if not isinstance(source, build123d.Shape):
        raise BadType(f"cannot draw build123d's {kind_of(source)}")
    scene._defaults = {"up": "z", "view": "iso"}
    shared: dict[Any, list[Part]] = {}
    for leaf in source.leaves:
        if not leaf:
            continue
        bare = build123d.Compound.cast(leaf.wrapped.Located(build123d.Location().wrapped))
        if bare not in shared:
            shared[bare] = _parts(scene, bare, _name(leaf), options.get("segments"))
        groups = [it.label for it in leaf.ancestors if it.label]
        color = next((it._color for it in reversed(leaf.path) if it._color is not None), None)
        for part in map(copy.copy, shared[bare]):
            part.name, part.groups = _name(leaf), groups
            part.transform = np.linalg.multi_dot([*map(_matrix, leaf.path), part.transform])
            if color is not None:
                *rgb, alpha = (min(max(float(it), 0.0), 1.0) for it in color)
                part.color, part.opacity = rgb, alpha
            scene.parts.append(part)


def _name(shape: Any) -> str:
    return str(shape.label or kind_of(shape))


def _matrix(shape: Any) -> Any:
    placement = shape.location.wrapped.Transformation()
    rows = [[placement.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)]
    return np.array([*rows, (0, 0, 0, 1)])


def _parts(scene: Scene, shape: Any, name: str, segments: int | None) -> list[Part]:
    made, faces = Scene(), shape.faces()
    if faces:
        content = io.BytesIO()
        build123d.export_step(shape, content)
        origin = _origin.of_export(content.getvalue(), ".step", name, segments)
        made = Scene._of(origin)
        scene.warnings += origin.warnings
        scene._base = scene._base or origin
    borders = {edge for face in faces for edge in face.edges()}
    curves = [_points(it, segments or _CURVE_SEGMENTS) for it in shape.edges() if it not in borders]
    if curves:
        ends = np.concatenate([np.stack([it[:-1], it[1:]], axis=1) for it in curves])
        made.add_mesh(ends.reshape(-1, 3), np.arange(2 * len(ends)).reshape(-1, 2))
    elif not faces and shape.vertices():
        made.add_mesh([tuple(vertex) for vertex in shape.vertices()])
    return made.parts


def _points(edge: Any, segments: int) -> Any:
    """Points along a curve, which turns by at most a circle's segment from one to the next."""
    division = GCPnts_TangentialDeflection(edge.geom_adaptor(), math.tau / segments, edge.length)
    return np.array([division.Value(it + 1).Coord() for it in range(division.NbPoints())])
