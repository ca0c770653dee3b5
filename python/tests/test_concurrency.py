"""Threads and processes. Each script runs apart, so that a hang or an abort fails one test."""

import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import pelure
from support import GEARBOX, SIZE, assert_same


def run_script(text, **variables):
    Path("script.py").write_text(text)
    command, environment = [sys.executable, "script.py", GEARBOX], os.environ | variables
    result = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=600, check=False
    )
    assert result.returncode == 0, result.stderr
    return result


def test_threads_share_a_scene_and_each_gets_its_own_picture():
    scene = pelure.load(GEARBOX)
    jobs = [(view, engine) for view in ("top", "left", "iso") for engine in ("gpu", "raster")] * 2

    def draw(job):
        return pelure.render(scene, size=SIZE, opacity=0.5, view=job[0], engine=job[1])

    with ThreadPoolExecutor(6) as pool:
        pictures = list(pool.map(draw, jobs))
    for job, picture in zip(jobs, pictures, strict=True):
        assert_same(picture, draw(job))


def test_another_thread_runs_while_one_draws():
    # With so long an interval, the main thread runs again only when the other lets the GIL go.
    result = run_script("""
import sys, threading, pelure
from pelure import _native
scene = pelure.load(sys.argv[1])._prepared({"opacity": 0.5, "engine": "raster"})
sys.setswitchinterval(1000)
events = []
thread = threading.Thread(target=lambda: (_native.render(scene), events.append("drawn")))
thread.start()
events.append("ran")
thread.join()
print(*events)
""")
    assert result.stdout == "ran drawn\n"


def test_the_device_is_kept_between_calls():
    # Once the drivers are hidden, only a device that was kept can draw.
    result = run_script("""
import os, pelure
print(pelure.render("sheets.toml", engine="gpu").backend)
for name in ("VK_DRIVER_FILES", "VK_ICD_FILENAMES"):
    os.environ[name] = "none"
print(pelure.render("sheets.toml", engine="gpu", size=(8, 8)).backend)
""")
    first, second = result.stdout.split()
    assert first == second


POOL = """
import multiprocessing, sys, pelure

def draw(source):
    return pelure.render(source, size=(48, 32), opacity=0.5)

def count(source):
    return pelure.info(source)["triangles"]

if __name__ == "__main__":
    scene = pelure.load(sys.argv[1])
    scene.parts[0].visible = False
    sources = [scene, sys.argv[1], ([[0, 0, 0], [1, 0, 0], [0, 1, 0]], [[0, 1, 2]]), scene]
    expected = [draw(source) for source in sources]
    with multiprocessing.get_context("{method}").Pool(2) as pool:
        for picture, own in zip(pool.map(draw, sources), expected, strict=True):
            assert (picture.tobytes(), picture.backend) == (own.tobytes(), own.backend)
        assert pool.map(count, sources) == list(map(count, sources))
        try:
            pool.apply(draw, ["missing.stl"])
        except pelure.Error as error:
            print(error)
    assert draw(scene).tobytes() == expected[0].tobytes()
"""
CASES = [(method, {}) for method in multiprocessing.get_all_start_methods()]
if sys.platform == "linux":
    CASES += [
        ("fork", {"PELURE_BACKEND": "gl"}),
        ("fork", {"PELURE_BACKEND": "", "PELURE_ENGINE": "raster"}),
    ]


@pytest.mark.parametrize(("method", "variables"), CASES)
def test_a_pool_draws_as_its_parent_has(method, variables):
    assert "missing.stl" in run_script(POOL.format(method=method), **variables).stdout
