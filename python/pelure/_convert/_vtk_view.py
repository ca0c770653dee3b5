"""A renderer's background, and on request its camera and its lights, as a scene's settings."""

import json
from typing import Any

import numpy as np
import pyvista
from vtkmodules.vtkRenderingCore import vtkLightKit, vtkRenderer

from .. import _color, _origin
from .._scene import Scene


def set_view(scene: Scene, plotter: Any, renderer: Any, takes_camera: bool) -> None:
    background = _color.as_hex([*renderer.GetBackground(), 1])
    features = {
        "the background's gradient": renderer.GetGradientBackground(),
        "the background's picture": renderer.GetTexturedBackground(),
        "the environment's texture": renderer.GetUseImageBasedLighting(),
        "the axes widget": getattr(renderer, "axes_widget", None) is not None,
        "shadows, blur or other passes": renderer.GetPass() is not None,
        "the lights, without camera=True": not takes_camera and not _has_usual_lights(renderer),
        "the cones of lights": any(it.positional and it.cone_angle < 90 for it in renderer.lights),
    }
    if unkept := [name for name, is_there in features.items() if is_there]:
        scene.warnings.append(f"of the plotter, these are not kept: {', '.join(unkept)}")
    if not takes_camera:
        scene._defaults = {} if background == "#ffffff" else {"background": background}
        return
    # VTK lights and blends the stored colours as they are.
    tables = [("[image]", {"background": background, "color_space": "raw"})]
    tables.append(("[camera]", _camera(renderer)))
    renderer.UpdateLightsGeometryToFollowCamera()
    lights = [_light(it) for it in renderer.lights if it.on]
    tables += [("[[light]]", it) for it in lights or [{"type": "ambient", "color": [1, 1, 1]}]]
    lines = ["version = 1"]
    for heading, table in tables:
        lines += [heading, *(f"{key} = {json.dumps(value)}" for key, value in table.items())]
    scene._base = _origin.of_export("\n".join(lines).encode(), ".toml", "the plotter's view")
    scene._defaults, scene._has_camera = {"size": tuple(plotter.window_size)}, True


def _has_usual_lights(renderer: Any) -> bool:
    usual = vtkRenderer()
    vtkLightKit().AddLightsToRenderer(usual)
    own, theirs = ([it.GetIntensity() for it in each.GetLights()] for each in (renderer, usual))
    return len(own) == len(theirs) and bool(np.allclose(sorted(own), sorted(theirs)))


def _camera(renderer: Any) -> dict[str, Any]:
    camera = renderer.camera
    if not camera.is_set:
        # As `show` would choose it.
        renderer.camera_position = renderer.get_default_cam_pos()
        renderer.ResetCamera()
        camera.is_set = False
    table = {"eye": camera.position, "at": camera.focal_point, "up": camera.up}
    if camera.parallel_projection:
        return table | {"projection": "orthographic", "height": 2 * camera.parallel_scale}
    return table | {"fovy": camera.view_angle}


def _light(light: pyvista.Light) -> dict[str, Any]:
    color = [it * light.intensity for it in light.GetDiffuseColor()]
    position = light.GetTransformedPosition()
    if light.positional:
        return {"type": "point", "color": color, "position": position}
    direction = np.subtract(light.GetTransformedFocalPoint(), position).tolist()
    return {"type": "directional", "color": color, "direction": direction}
