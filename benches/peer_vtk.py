"""Draws a benchmark scene with VTK, headless, and prints a frame's median time as JSON.

It reads only what such scenes hold: PLY files with a Phong material, ambient and directional
lights, and a perspective camera.
"""

import argparse
import json
import statistics
import time
import tomllib
from pathlib import Path
from typing import Any

from vtkmodules.vtkIOImage import vtkPNGWriter
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkRenderingCore import (
    vtkActor,
    vtkLight,
    vtkPolyDataMapper,
    vtkRenderer,
    vtkWindowToImageFilter,
)
from vtkmodules.vtkRenderingOpenGL2 import vtkEGLRenderWindow

Table = dict[str, Any]

#: VTK takes no value for "until nothing is left", but it stops early when that happens.
PEELS = {"exact": 200, "default-peels": 4, "blended": 0}


def actor_of(model: Path, material: Table, ambient: float) -> vtkActor:
    reader = vtkPLYReader(file_name=str(model))
    reader.Update()
    mapper = vtkPolyDataMapper()
    mapper.SetInputData(reader.GetOutput())
    mapper.SetColorModeToDirectScalars()
    actor = vtkActor(mapper=mapper)
    actor.GetProperty().SetAmbient(ambient)
    actor.GetProperty().SetSpecular(material["specular"][0])
    actor.GetProperty().SetSpecularPower(material["shininess"])
    return actor


def renderer_of(scene: Table, folder: Path, peels: int) -> vtkRenderer:
    renderer = vtkRenderer(background=scene["image"]["background"][:3])
    renderer.SetUseDepthPeeling(peels > 0)
    renderer.SetMaximumNumberOfPeels(peels)
    renderer.SetOcclusionRatio(0)
    ambient = sum(light["color"][0] for light in scene["light"] if light["type"] == "ambient")
    for table in scene["object"]:
        renderer.AddActor(actor_of(folder / table["file"], table["material"], ambient))
    for table in scene["light"]:
        if table["type"] == "directional":
            light = vtkLight(position=(0, 0, 0), focal_point=table["direction"])
            light.SetDiffuseColor(table["color"])
            light.SetSpecularColor(table["color"])
            renderer.AddLight(light)
    view, camera = scene["camera"], renderer.GetActiveCamera()
    camera.SetPosition(view["eye"])
    camera.SetFocalPoint(view["at"])
    camera.SetClippingRange(view["near"], view["far"])
    camera.SetViewAngle(view["fovy"])
    return renderer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scene", type=Path)
    parser.add_argument("mode", choices=PEELS)
    parser.add_argument("--output", help="where to write the first picture")
    parser.add_argument("--frames", type=int, default=0)
    arguments = parser.parse_args()

    scene = tomllib.loads(arguments.scene.read_text())
    renderer = renderer_of(scene, arguments.scene.parent, PEELS[arguments.mode])
    window = vtkEGLRenderWindow(off_screen_rendering=1, multi_samples=0, alpha_bit_planes=1)
    window.SetSize(*scene["image"]["size"])
    window.AddRenderer(renderer)
    window.Render()
    grab = vtkWindowToImageFilter(should_rerender=False, read_front_buffer=False)
    grab.SetInput(window)
    if arguments.output:
        writer = vtkPNGWriter(file_name=arguments.output)
        writer.SetInputConnection(grab.GetOutputPort())
        writer.Write()

    times_ms = []
    for _ in range(arguments.frames):
        start = time.perf_counter()
        renderer.GetActiveCamera().Azimuth(1)
        window.Render()
        grab.Modified()
        grab.Update()
        times_ms.append(1000 * (time.perf_counter() - start))
    print(json.dumps({"median_ms": statistics.median(times_ms) if times_ms else None}))


if __name__ == "__main__":
    main()
