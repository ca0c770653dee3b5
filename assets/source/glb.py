"""A tree of named parts, written as binary glTF."""

from __future__ import annotations

import json
import math
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from solids import Surface, Vector, meshed

Json = dict[str, object]

FLOAT, UNSIGNED_SHORT = 5126, 5123
VERTEX_BUFFER, INDEX_BUFFER = 34962, 34963


@dataclass(frozen=True)
class Material:
    name: str
    color_linear: Vector
    metallic: float
    roughness: float
    alpha: float = 1


@dataclass(frozen=True, eq=False)
class Shape:
    """It is stored once, however many nodes show it."""

    name: str
    surface: Surface
    material: Material


@dataclass(frozen=True)
class Node:
    name: str
    shape: Shape | None = None
    children: Sequence[Node] = ()
    at: Vector = (0, 0, 0)
    # In radians about z.
    turn: float = 0
    scale: float = 1


def encode(root: Node) -> bytes:
    tables: dict[str, list[Json]] = {}
    binary = bytearray()

    def add(table: str, entry: Json) -> int:
        tables.setdefault(table, []).append(entry)
        return len(tables[table]) - 1

    def view(data: bytes, target: int) -> int:
        place: Json = {"buffer": 0, "byteOffset": len(binary), "byteLength": len(data)}
        binary.extend(data + bytes(-len(data) % 4))
        return add("bufferViews", place | {"target": target})

    def vectors(values: list[Vector]) -> int:
        data = b"".join(struct.pack("<3f", *value) for value in values)
        # The bounds must be those of the numbers as they are stored.
        axes = list(zip(*struct.iter_unpack("<3f", data), strict=True))
        bounds: Json = {"min": [min(axis) for axis in axes], "max": [max(axis) for axis in axes]}
        layout: Json = {"componentType": FLOAT, "type": "VEC3", "count": len(values)}
        return add("accessors", {"bufferView": view(data, VERTEX_BUFFER), **layout, **bounds})

    def indices(values: list[int]) -> int:
        data = struct.pack(f"<{len(values)}H", *values)
        layout: Json = {"componentType": UNSIGNED_SHORT, "type": "SCALAR", "count": len(values)}
        return add("accessors", {"bufferView": view(data, INDEX_BUFFER), **layout})

    @cache
    def material(it: Material) -> int:
        return add("materials", _material_json(it))

    @cache
    def shape(it: Shape) -> int:
        mesh = meshed(it.surface)
        primitive = {
            "attributes": {"POSITION": vectors(mesh.positions), "NORMAL": vectors(mesh.normals)},
            "indices": indices(mesh.indices),
            "material": material(it.material),
        }
        return add("meshes", {"name": it.name, "primitives": [primitive]})

    def node(it: Node) -> int:
        entry: Json = {"name": it.name, **_transform_json(it)}
        if it.shape:
            entry["mesh"] = shape(it.shape)
        if it.children:
            entry["children"] = [node(child) for child in it.children]
        return add("nodes", entry)

    add("scenes", {"nodes": [node(root)]})
    add("buffers", {"byteLength": len(binary)})
    return _container({"asset": {"version": "2.0"}, "scene": 0, **tables}, bytes(binary))


def _material_json(material: Material) -> Json:
    factors = {
        "baseColorFactor": [*material.color_linear, material.alpha],
        "metallicFactor": material.metallic,
        "roughnessFactor": material.roughness,
    }
    glass: Json = {"alphaMode": "BLEND", "doubleSided": True} if material.alpha < 1 else {}
    return {"name": material.name, "pbrMetallicRoughness": factors, **glass}


def _transform_json(node: Node) -> Json:
    entry: Json = {}
    if any(node.at):
        entry["translation"] = node.at
    if node.turn:
        entry["rotation"] = [0, 0, math.sin(node.turn / 2), math.cos(node.turn / 2)]
    if node.scale != 1:
        entry["scale"] = [node.scale] * 3
    return entry


def _container(document: Json, binary: bytes) -> bytes:
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    chunks = struct.pack("<I4s", len(text), b"JSON") + text
    chunks += struct.pack("<I4s", len(binary), b"BIN") + binary
    return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks
