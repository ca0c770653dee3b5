from pathlib import Path

import numpy as np
import pytest
from PIL import Image

RASTER = ("--engine", "raster")


def pixels(path):
    rgba = np.asarray(Image.open(path).convert("RGBA"), float)
    return np.dstack([rgba[..., :3] * rgba[..., 3:] / 255, rgba[..., 3]])


def check_cases(platform, *options):
    cases = sorted(Path("data/cases").glob("*.toml"))
    assert len(cases) == 41
    for case in cases:
        platform.run("render", case, *options, "-o", "case.png")
        off = np.abs(pixels("case.png") - pixels(case.with_suffix(".png"))).max(axis=2)
        assert np.mean(off <= 2.5) >= 0.998, case


def test_the_readmes_command(platform, linux):
    for own, name in ((platform, "gearbox.png"), (linux, "expected.png")):
        own.run("render", "assets/gearbox.glb", "--xray", "-o", name)
    linux.run("diff", "expected.png", "gearbox.png")


def test_conformance_by_raster(platform):
    check_cases(platform, *RASTER)


@pytest.mark.parametrize("platform", ["linux", "windows"], indirect=True)
def test_conformance_on_vulkan(platform):
    check_cases(platform, "--backend", "vulkan")


def test_baselines_and_records_from_x86_linux(platform, linux):
    models = ["--models", "assets/pump.step", "data/step", "assets/fields", "--size", "320x200"]
    linux.run("test", *models, *RASTER, "--accept")
    linux.run("test", "assets/scenes", *RASTER, "--record")
    for suite in (models, ["assets/scenes"], ["data/released/scenes"]):
        scenes = platform.json("test", *suite, *RASTER, "--strict", "--report", "report")["scenes"]
        assert {it["verdict"] for it in scenes} == {"passed"}
        assert not any(it["changes"] for it in scenes)
    platform.run("test", "assets/scenes", *RASTER, "--opacity", "0.5", status=1)


def test_step_diff_and_clash(platform, linux):
    own, expected = (it.json("info", "assets/pump.step") for it in (platform, linux))
    assert [it["name"] for it in own["parts"]] == [it["name"] for it in expected["parts"]]
    assert own["volume"] == pytest.approx(expected["volume"], rel=1e-4)

    pair = [f"data/inputs/revisions/wider_hole.{it}.step" for it in ("old", "new")]
    for command in (["diff", *pair], ["clash", "assets/gearbox.glb", "--hide", "ball*"]):
        own, expected = (it.json(*command, status=1) for it in (platform, linux))
        assert own["message"] == expected["message"]
