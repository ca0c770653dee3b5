"""The platforms, each with the program from its archive. tests/check-platforms runs these tests."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

HERE = Path(__file__).parent
CHECKOUT = HERE.parents[1]
DIST = Path(os.environ["DIST"])
NAMES = {
    "linux": "Linux x86-64",
    "old": "glibc 2.17",
    "arm": "ARM, qemu",
    "windows": "Windows, Wine",
}


class Platform:
    def __init__(self, archive, folder, before=(), environment=None):
        (packed,) = DIST.glob(f"pelure-*-{archive}.*")
        shutil.unpack_archive(packed, folder / "unpacked")
        (self.folder,) = (folder / "unpacked").iterdir()
        (self.program,) = (it for it in self.folder.iterdir() if it.stem == "pelure")
        self.before, self.environment = list(before), os.environ | (environment or {})

    def command(self, *words):
        return [*self.before, *map(str, words)]

    def call(self, *words, status=0):
        # Wine's services would inherit pipes, and keep them open.
        with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
            streams = {"stdin": subprocess.DEVNULL, "stdout": output, "stderr": errors}
            ran = subprocess.run(self.command(*words), env=self.environment, timeout=300, **streams)
            output.seek(0)
            errors.seek(0)
            ran.stdout, ran.stderr = output.read(), errors.read()
        assert ran.returncode == status, (ran.stdout[-2000:], ran.stderr.decode(errors="replace"))
        return ran

    def run(self, *words, status=0):
        return self.call(self.program, *words, status=status)

    def json(self, *words, status=0):
        return json.loads(self.run(*words, "--json", status=status).stdout)


@pytest.fixture(autouse=True)
def away(tmp_path, monkeypatch):
    for folder in ("assets", "tests/data"):
        shutil.copytree(CHECKOUT / folder, tmp_path / Path(folder).name)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def linux(tmp_path_factory):
    return Platform("linux-x86_64", tmp_path_factory.mktemp("linux"))


@pytest.fixture(scope="session")
def old(tmp_path_factory):
    libraries = Path(os.environ["OLD_ROOT"], "lib64")
    loader = [libraries / "ld-linux-x86-64.so.2", "--library-path", libraries]
    return Platform("linux-x86_64", tmp_path_factory.mktemp("old"), loader)


@pytest.fixture(scope="session")
def arm(tmp_path_factory):
    qemu = ["qemu-aarch64", "-cpu", "cortex-a72", "-L", os.environ["ARM_ROOT"]]
    return Platform("linux-aarch64", tmp_path_factory.mktemp("arm"), qemu)


@pytest.fixture(scope="session")
def windows(tmp_path_factory):
    folder = tmp_path_factory.mktemp("windows")
    settings = {
        "WINEPREFIX": str(folder / "prefix"),
        "WINEDEBUG": "-all",
        "WINEDLLOVERRIDES": "mscoree,mshtml,winemenubuilder.exe=",
        "LC_ALL": "C.UTF-8",
    }
    wine = Platform("windows-x86_64", folder, [shutil.which("wine")], settings)
    wine.prefix = folder / "prefix"
    wine.prefix.mkdir()
    # It would otherwise start anew for each command.
    quiet = {"env": wine.environment, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    subprocess.run(["wineserver", "--persistent"], check=True, **quiet)
    subprocess.run(wine.command("wineboot", "--init"), check=True, **quiet)
    system = wine.prefix / "drive_c/windows/system32"
    for source, name, flags in [
        ("random.c", "bcryptprimitives.dll", ["-shared"]),
        ("git.c", "git.exe", ["-municode"]),
        ("hold.c", "hold.exe", []),
    ]:
        if not (system / name).exists():
            compiler = ["x86_64-w64-mingw32-gcc", *flags, HERE / source, "-o", system / name]
            subprocess.run(compiler, check=True)
    yield wine
    subprocess.run(["wineserver", "--kill"], **quiet)


@pytest.fixture(params=NAMES)
def platform(request):
    return request.getfixturevalue(request.param)


def pytest_terminal_summary(terminalreporter):
    rows = {}
    for outcome, word in (("passed", "ran"), ("failed", "FAILED"), ("error", "FAILED")):
        for report in terminalreporter.stats.get(outcome, []):
            file, _, test = report.nodeid.partition("::test_")
            name, _, column = test.rstrip("]").partition("[")
            column = column or ("windows" if "windows" in file else "linux")
            rows.setdefault(name.replace("_", " "), {})[column] = word
    width = max(map(len, rows), default=0) + 2
    terminalreporter.section("what ran")
    for name, cells in [("", NAMES), *rows.items()]:
        line = name.ljust(width) + "".join(cells.get(it, "-").ljust(15) for it in NAMES)
        terminalreporter.write_line(line.rstrip())
    terminalreporter.write_line(
        "\nOnly compiled: the Direct3D 12 back end, and the viewer for ARM."
        "\nOnly type-checked: macOS, and Windows with Microsoft's compiler."
    )
