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
from . import _markers

#: As `segments` is by default.
_CURVE_SEGMENTS = 48
#: Of selected vertices, edges and faces; and the opacity of the solid that has them.
_SELECTED = ("#0a2fd6", "#e0115f", "#ff9500")
_GLASS = 0.12


def add(scene: Scene, source: Any, options: Mapping[str, Any]) -> None:
    source = _result(source)
    if source is None:
        return
    scene._defaults = {"up": "z", "view": "iso"}
    if _markers.add(scene, source):
        return
    if not isinstance(source, build123d.Shape):
        raise BadType(f"cannot draw build123d's {kind_of(source)}")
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
            part.transform = np.linalg.multi_dot(
                [*(_markers.matrix_of(it.location) for it in leaf.path), part.transform]
            )
            if color is not None:
                *rgb, alpha = (min(max(float(it), 0.0), 1.0) for it in color)
                part.color, part.opacity = rgb, alpha
            scene.parts.append(part)


def _result(source: Any) -> Any:
    for result in ("part", "sketch", "line"):
        if isinstance(source, build123d.Builder) and hasattr(type(source), result):
            return getattr(source, result)
    return source


def relate(pairs: list[tuple[Any, Scene]]) -> None:
    """Fits the scenes of the sources of one call to each other."""
    results = [(_result(source), scene) for source, scene in pairs]
    shapes = [it for it in results if isinstance(it[0], build123d.Shape)]
    if len(shapes) < len(results):
        boxes = [shape.bounding_box(optimal=False) for shape, _ in shapes]
        corners = np.array([tuple(it) for box in boxes for it in (box.min, box.max)] or [(0, 0, 0)])
        size = float(np.ptp(corners, axis=0).max()) or 1.0
        for source, scene in results:
            if not isinstance(source, build123d.Shape):
                _markers.resize(scene, size)
    if len(shapes) > 1:
        _mark_selected(shapes)


def _elements(shape: Any) -> tuple[int, list[Any]]:
    """Its solids, or else its faces, edges or vertices; and their dimension."""
    kinds = ((3, shape.solids), (2, shape.faces), (1, shape.edges), (0, shape.vertices))
    return next(((rank, found) for rank, find in kinds if (found := find())), (0, []))


def _mark_selected(shapes: list[tuple[Any, Scene]]) -> None:
    """What is a face, an edge or a vertex of another shape stands out, and that turns to glass."""
    ranked = [(*_elements(shape), shape, scene) for shape, scene in shapes]
    least = min(it[0] for it in ranked)
    owners: dict[int, list[tuple[Any, int, Scene]]] = {}
    for rank, _, shape, scene in ranked:
        for find in (shape.vertices, shape.edges, shape.faces)[least:rank]:
            for element in find():
                owners.setdefault(hash(element), []).append((element, rank, scene))
    glass: dict[int, Scene] = {}
    for rank, elements, shape, scene in ranked:
        found = [[it for it in owners.get(hash(own), ()) if it[0].is_same(own)] for own in elements]
        if not found or not all(found):
            continue
        glass |= {id(it[2]): it[2] for each in found for it in each if it[1] == 3}
        color = _SELECTED[rank] if shape._color is None else scene.parts[0].color
        if rank < 2:
            bare = Scene()
            bare.add_mesh(
                *_outline(elements, _CURVE_SEGMENTS), name=_name(shape), line_width=4, point_size=11
            )
            scene.parts = bare.parts
        for part in scene.parts:
            part.color = color
    for scene in glass.values():
        for part in scene.parts:
            part.opacity = min(part.opacity, _GLASS)
    if glass:
        for _, scene in shapes:
            scene._defaults["edges"] = True


def _outline(elements: list[Any], segments: int) -> tuple[Any, Any]:
    """The points of some edges or vertices, and the lines between those."""
    if isinstance(elements[0], build123d.Vertex):
        return [tuple(vertex) for vertex in elements], None
    curves = [_points(edge, segments) for edge in elements]
    ends = np.concatenate([np.stack([it[:-1], it[1:]], axis=1) for it in curves])
    return ends.reshape(-1, 3), np.arange(2 * len(ends)).reshape(-1, 2)


def _name(shape: Any) -> str:
    return str(shape.label or kind_of(shape))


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
    loose = [it for it in shape.edges() if it not in borders]
    if elements := loose or ([] if faces else shape.vertices()):
        made.add_mesh(*_outline(elements, segments or _CURVE_SEGMENTS))
    return made.parts


def _points(edge: Any, segments: int) -> Any:
    """Points along a curve, which turns by at most a circle's segment from one to the next."""
    division = GCPnts_TangentialDeflection(edge.geom_adaptor(), math.tau / segments, edge.length)
    return np.array([division.Value(it + 1).Coord() for it in range(division.NbPoints())])
