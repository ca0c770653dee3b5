"""Runs one program on one scene, and measures it."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

PEER = Path(__file__).with_name("peer_vtk.py")


@dataclass(frozen=True)
class Run:
    process_ms: float
    #: Never less than this script's own peak, which a child inherits.
    peak_mib: float
    #: None where only the first picture was drawn.
    frame_ms: float | None
    #: None for a program that does not say.
    is_exact: bool | None


def run(command: list[str | Path]) -> Run:
    """Runs a command that prints one JSON object."""
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    process_ms = 1000 * (time.perf_counter() - start)
    if status != 0:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    report = json.loads(printed)
    return Run(process_ms, peak_bytes / 2**20, report.get("median_ms"), report.get("exact"))


@dataclass(frozen=True)
class Pelure:
    program: Path
    options: tuple[str, ...] = ()

    def first_picture(self, scene: Path, picture: Path) -> Run:
        return run([self.program, "render", scene, "-o", picture, "--json", *self.options])

    def frames(self, scene: Path, count: int) -> Run:
        return run([self.program, "bench", scene, f"--frames={count}", "--json", *self.options])


@dataclass(frozen=True)
class Vtk:
    mode: str

    def first_picture(self, scene: Path, picture: Path) -> Run:
        return run([sys.executable, PEER, scene, self.mode, "--output", picture])

    def frames(self, scene: Path, count: int) -> Run:
        return run([sys.executable, PEER, scene, self.mode, f"--frames={count}"])


def wrong_share(picture: Path, right: Path) -> float:
    """The share of pixels more than 2 levels from the right ones, colour weighed by alpha."""

    def weighed(path: Path) -> np.ndarray:
        pixels = np.asarray(Image.open(path).convert("RGBA"), dtype=np.float64)
        return np.dstack([pixels[..., :3] * pixels[..., 3:] / 255, pixels[..., 3]])

    return float((np.abs(weighed(picture) - weighed(right)).max(axis=2) > 2).mean())
