"""trimesh's meshes, clouds, paths and scenes."""

import copy
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

import numpy as np
import trimesh

from .. import _native, _origin
from .._errors import BadType, kind_of
from .._scene import Part, Scene


def add(scene: Scene, source: Any, options: Mapping[str, Any]) -> None:
    if not isinstance(source, trimesh.Scene):
        scene.parts += _parts(source, _name(source), scene.warnings)
        return
    graph, shared = source.graph, {}
    for node in graph.nodes_geometry:
        matrix, key = graph[node]
        if key not in shared:
            shared[key] = _parts(source.geometry[key], str(key), scene.warnings)
        for part in map(copy.copy, shared[key]):
            part.name, part.groups, part.transform = str(node), _groups(graph, node), matrix
            scene.parts.append(part)


def _name(geometry: Any) -> str:
    """Its own name, or else its file's with no ending, as the command would call it."""
    file_name = getattr(getattr(geometry, "source", None), "file_name", None)
    name = str(getattr(geometry, "metadata", {}).get("name") or file_name or "mesh")
    path = PurePath(name)
    return path.stem if path.suffix[1:].lower() in _native.MODEL_EXTENSIONS else name


def _groups(graph: Any, node: Any) -> list[str]:
    groups: list[str] = []
    parents = graph.transforms.parents
    while (node := parents.get(node, graph.base_frame)) != graph.base_frame:
        groups.insert(0, str(node))
    return groups


def _parts(geometry: Any, name: str, warnings: list[str]) -> list[Part]:
    scene = Scene()
    if not isinstance(geometry, trimesh.parent.Geometry):
        raise BadType(f"cannot draw trimesh's {kind_of(geometry)}")
    if geometry.is_empty:
        return []
    if isinstance(geometry, trimesh.Trimesh):
        _add_mesh(scene, geometry, name, warnings)
    elif isinstance(geometry, trimesh.PointCloud):
        colors = geometry.colors if len(geometry.colors) else None
        scene.add_mesh(geometry.vertices, name=name, vertex_colors=colors)
    elif isinstance(geometry, trimesh.path.path.Path):
        _add_path(scene, geometry, name)
    elif hasattr(geometry, "as_boxes"):
        _add_mesh(scene, geometry.as_boxes(), name, warnings)
    else:
        raise BadType(f"cannot draw trimesh's {kind_of(geometry)}")
    return scene.parts


def _add_mesh(scene: Scene, mesh: Any, name: str, warnings: list[str]) -> None:
    visual, look = mesh.visual, {}
    material: Any = getattr(visual, "material", None)
    if not len(mesh.faces):
        scene.add_mesh(mesh.vertices, name=name)
        return
    if isinstance(material, trimesh.visual.material.PBRMaterial):
        # That is glTF's material, with all its maps and alpha modes, so it goes as glTF.
        origin = _origin.of_export(mesh.export(file_type="glb"), ".glb", name)
        warnings += origin.warnings
        for part in Scene._of(origin).parts:
            part.name, part.groups = name, []
            scene.parts.append(part)
        return
    if visual.kind in ("vertex", "face"):
        colors = visual.vertex_colors if visual.kind == "vertex" else visual.face_colors
        is_uniform = (colors == colors[0]).all()
        look = {"color": colors[0]} if is_uniform else {f"{visual.kind}_colors": colors}
    elif getattr(material, "image", None) is not None and visual.uv is not None:
        # trimesh's coordinates start at the bottom left.
        look = {"texture": material.image, "uvs": visual.uv[:, :2] * (1, -1) + (0, 1)}
    elif isinstance(material, trimesh.visual.material.SimpleMaterial):
        look = {"color": material.diffuse}
    elif material is not None:
        warnings.append(f"{name}: its {kind_of(material)} is not read, so it is drawn plain")
    scene.add_mesh(mesh.vertices, mesh.faces, name=name, **look)


def _add_path(scene: Scene, path: Any, name: str) -> None:
    curves = [entity.discrete(path.vertices) for entity in path.entities]
    ends = np.concatenate([np.stack([it[:-1], it[1:]], axis=1) for it in curves if len(it)])
    points = np.zeros((2 * len(ends), 3))
    points[:, : ends.shape[2]] = ends.reshape(len(points), -1)
    colors = path.colors
    if colors is not None:
        colors = np.repeat(colors, [max(len(it) - 1, 0) for it in curves], axis=0)
    scene.add_mesh(points, np.arange(len(points)).reshape(-1, 2), name=name, face_colors=colors)
