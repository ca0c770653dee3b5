import hashlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from conftest import CHECKOUT, DIST

DRAW = "import pelure; pelure.render('assets/gearbox.glb', engine='raster').save('drawn.png')"


def check_drawn(linux):
    linux.run("render", "assets/gearbox.glb", "-o", "expected.png")
    linux.run("diff", "expected.png", "drawn.png")


def test_checksums():
    listed = dict(line.split()[::-1] for line in (DIST / "SHA256SUMS").read_text().splitlines())
    assert len(listed) >= 8
    assert listed == {
        it.name: hashlib.sha256(it.read_bytes()).hexdigest() for it in DIST.glob("p*")
    }


def test_the_archive(platform):
    assert "wgpu" in (platform.folder / "NOTICES.txt").read_text()
    assert "--xray" in (platform.folder / "completions/pelure.ps1").read_text()
    for path in (CHECKOUT, Path.home() / ".cargo"):
        assert bytes(path) not in platform.program.read_bytes()


@pytest.mark.parametrize("name", ["linux", "arm", "windows"])
def test_the_wheel(name, linux, request):
    python, ending = {
        "linux": (sys.executable, "manylinux*_x86_64"),
        "arm": (Path(os.environ["ARM_ROOT"], "usr/bin/python3"), "manylinux*_aarch64"),
        "windows": (os.environ["WINDOWS_PYTHON"], "win_amd64"),
    }[name]
    (wheel,) = DIST.glob(f"pelure-*-{ending}.whl")
    shutil.unpack_archive(wheel, ".", "zip")
    Path("draw.py").write_text(DRAW)
    command = [python, "-S", "draw.py"]
    if name == "windows":
        # Under Wine, Python does not take the host's files as its streams.
        command = [
            "cmd",
            "/c",
            "Z:" + python.replace("/", "\\"),
            *command[1:],
            "<nul",
            ">log",
            "2>&1",
        ]
    request.getfixturevalue(name).call(*command)
    check_drawn(linux)


def test_the_debian_package_in_a_thumbnailers_sandbox(linux):
    (package,) = DIST.glob("pelure_*_amd64.deb")
    subprocess.run(["apt-get", "install", "--simulate", package], check=True, capture_output=True)
    subprocess.run(["dpkg-deb", "--extract", package, "root"], check=True)
    share = Path("root/usr/share")
    subprocess.run(["desktop-file-validate", share / "applications/pelure.desktop"], check=True)
    types = (share / "mime/packages/pelure.xml").read_text()
    assert "*.stp" in types
    assert "*.obj" not in types

    entry = (share / "thumbnailers/pelure.thumbnailer").read_text()
    given = {"%i": "/tmp/assets/pump.step", "%o": "/tmp/thumbnail.png", "%s": "128"}
    command = [given.get(it, it) for it in re.search("^Exec=(.*)", entry, re.M)[1].split()]
    system = [it for name in ("/lib", "/lib64", "/usr/lib") for it in ("--ro-bind", name, name)]
    own = ["--ro-bind", "root/usr/bin", "/usr/bin", "--bind", ".", "/tmp"]
    subprocess.run(["bwrap", *system, *own, *command], check=True, env={"PATH": os.defpath})
    assert Path("thumbnail.png").read_bytes().startswith(b"\x89PNG")


def test_workflows_by_actionlint():
    pages = "".join(it.read_text() for it in (CHECKOUT / "docs").glob("*.md"))
    recipes = [it for it in re.findall("```yaml\n(.*?)```", pages, re.S) if "runs-on" in it]
    assert recipes
    for workflow in [(CHECKOUT / ".github/workflows/release.yml").read_text(), *recipes]:
        subprocess.run(["actionlint", "-"], input=workflow, text=True, check=True)
