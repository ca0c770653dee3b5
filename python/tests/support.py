"""What the tests share."""

import subprocess
import sysconfig
from pathlib import Path

import numpy as np

import pelure

ROOT = Path(__file__).resolve().parents[2]
GEARBOX = ROOT / "assets" / "gearbox.glb"
PROGRAM = Path(sysconfig.get_path("scripts"), "pelure")
SIZE = (96, 64)

#: A square from -1 to 1 that faces +z.
SQUARE = np.array([[-1.0, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
HALVES = np.array([[0, 1, 2], [0, 2, 3]])
FRONT = {"size": (32, 32), "view": "front", "ortho": True}

#: A picture of two sheets: red with an alpha of 0.4, in front of opaque blue.
SHEETS = """
version = 1
image = { size = [4, 4], background = "#000000", antialias = 1, color_space = "raw" }
camera = { eye = [0, 0, 5], at = [0, 0, 0], projection = "orthographic", height = 4 }

[[object]]
name = "back"
mesh = { positions = [[-9, -9, -1], [9, -9, -1], [0, 9, -1]] }
material = { color = [0, 0, 1], shading = "unlit" }

[[object]]
name = "front"
mesh = { positions = [[-9, -9, 1], [9, -9, 1], [0, 9, 1]] }
material = { color = [1, 0, 0, 0.4], shading = "unlit" }
"""


def run(*words):
    return subprocess.run([PROGRAM, *map(str, words)], capture_output=True, text=True, check=False)


def drawn_by_program(*words):
    result = run("render", *words, "-o", "program.png")
    assert result.returncode == 0, result.stderr
    return pelure.Picture("program.png")


def assert_same(picture, other, levels=0):
    pixels = np.asarray(picture).astype(int)
    assert (pixels != pixels[0, 0]).any(), "the picture is blank"
    assert np.abs(pixels - np.asarray(other)).max() <= levels


def hue(picture, x, y):
    """Which of red, green and blue a pixel clearly is."""
    rgb = np.asarray(picture)[y, x, :3].astype(int)
    assert rgb.max() > np.sort(rgb)[1] + 40, rgb
    return ("red", "green", "blue")[rgb.argmax()]
