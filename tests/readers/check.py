"""What trimesh, lib3mf and Khronos' validator make of the files that `pelure convert` writes."""

import json
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import lib3mf
import numpy as np
import trimesh

MILLIMETRES = {"mm": 1, "m": 1000, None: None}
Y_FROM_Z = np.array([[1, 0, 0], [0, 0, 1], [0, -1, 0]])
#: The share by which an area, a volume or a bound may differ.
SLACK = 1e-4


def run(*command):
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def by_trimesh(path):
    return trimesh.load_scene(path, process=False).to_mesh().triangles


def by_lib3mf(path, is_ours=True):
    wrapper = lib3mf.get_wrapper()
    model = wrapper.CreateModel()
    reader = model.QueryReader("3mf")
    reader.SetStrictModeActive(is_ours)
    reader.ReadFromFile(str(path))
    if is_ours:
        assert reader.GetWarningCount() == 0, reader.GetWarning(0)
        assert model.GetUnit() == lib3mf.ModelUnit.MilliMeter
    meshes = {}

    def placed(reference):
        held, is_item = reference.GetObjectResource(), isinstance(reference, lib3mf.BuildItem)
        transform = reference.GetObjectTransform() if is_item else reference.GetTransform()
        matrix = np.array([list(row) for row in transform.Fields])
        key = held.GetResourceID()
        if not held.IsMeshObject():
            group = model.GetComponentsObjectByID(key)
            each = map(group.GetComponent, range(group.GetComponentCount()))
            meshes[key] = np.concatenate([placed(it) for it in each])
        elif key not in meshes:
            mesh = model.GetMeshObjectByID(key)
            vertices = np.array([list(it.Coordinates) for it in mesh.GetVertices()])
            meshes[key] = vertices[[list(it.Indices) for it in mesh.GetTriangleIndices()]]
        return meshes[key] @ matrix[:3] + matrix[3]

    items, triangles = model.GetBuildItems(), []
    while items.MoveNext():
        triangles.append(placed(items.GetCurrent()))
    objects, unsound = model.GetMeshObjects(), 0
    while objects.MoveNext():
        unsound += not objects.GetCurrentMeshObject().IsManifoldAndOriented()
    return np.concatenate(triangles), unsound


def volume_of(triangles):
    a, b, c = np.moveaxis(triangles - triangles.mean(axis=(0, 1)), 1, 0)
    return (np.cross(b, c) * a).sum() / 6


def faults_of(triangles, info):
    """`triangles` are in the model's own unit and axes."""
    bounds = np.array([triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1))])
    sizes = {"area": trimesh.triangles.area(triangles).sum()}
    if not info["open_bodies"]:
        sizes["volume"] = volume_of(triangles)
    faults = [
        f"{key} {it}, not {info[key]}"
        for key, it in sizes.items()
        if abs(it / info[key] - 1) > SLACK
    ]
    if np.abs(bounds - info["bounds"]).max() > SLACK * np.linalg.norm(bounds[1] - bounds[0]):
        faults.append(f"bounds {bounds.tolist()}, not {info['bounds']}")
    return faults


def check(pelure, model):
    info, faults = run(pelure, "info", "--json", model), []
    millimetres = MILLIMETRES[info["units"]]
    is_closed = not info["open_bodies"]
    if model.suffix.lower() == ".glb":
        # Where one mesh's shells overlap, these readers count the shared volume twice.
        info["volume"] = volume_of(by_trimesh(model))
    elif model.suffix.lower() == ".3mf":
        is_closed &= not by_lib3mf(model, is_ours=False)[1]
    # From the file's numbers to the model's.
    restore = {}
    if millimetres:
        is_z_up = info["units"] == "mm"
        restore["glb"] = (Y_FROM_Z if is_z_up else np.eye(3)) * 1000 / millimetres
        restore["3mf"] = (np.eye(3) if is_z_up else Y_FROM_Z.T) / millimetres
    with tempfile.TemporaryDirectory() as folder:
        for ending in ("glb", "3mf", "stl", "obj", "ply"):
            path = Path(folder, f"model.{ending}")
            run(pelure, "convert", "--json", model, "-o", path)
            readings = {"trimesh": by_trimesh(path)}
            if ending == "3mf":
                readings["lib3mf"], unsound = by_lib3mf(path)
                if unsound and is_closed:
                    faults.append(f"3mf: lib3mf finds {unsound} meshes that are not closed")
            if ending == "glb":
                faults += run("node", Path(__file__).with_name("validate.js"), path)
            for reader, triangles in readings.items():
                restored = triangles @ restore.get(ending, np.eye(3))
                faults += [f"{ending}, by {reader}: {it}" for it in faults_of(restored, info)]
    return faults


def main(pelure, *inputs):
    endings = (".step", ".stp", ".3mf", ".glb")
    files = [
        file
        for it in map(Path, inputs)
        for file in (sorted(it.rglob("*")) if it.is_dir() else [it])
    ]
    models = [file for file in files if file.suffix.lower() in endings or str(file) in inputs]
    assert models, "there are no models"
    failed = 0
    with ProcessPoolExecutor() as pool:
        for model, faults in zip(models, pool.map(partial(check, pelure), models), strict=True):
            print(model.name, *faults or ["agrees"], sep="\n  " if faults else " ", flush=True)
            failed += bool(faults)
    print(f"{len(models) - failed} of {len(models)} models agree")
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
