import contextlib
import os
import pty
import re
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pytest
from PIL import ImageGrab

SMALL = ("--engine", "raster", "--size", "160x100")
TRIANGLE = "v 0 0 0\nv {} 0 0\nv 0 1 0\nf 1 2 3\n"


def on_z(path):
    return "Z:" + str(Path(path).absolute()).replace("/", "\\")


def test_drives_backslashes_spaces_and_scripts(windows):
    home = windows.prefix / "drive_c/Мои модели/泵 [1]"
    shutil.copytree("data/inputs/same/colours-under-a-texture", home)
    model = r"C:\Мои модели\泵 [1]\both.obj"
    windows.run("render", model, *SMALL, "-o", r"新 folder\a é.png", "--save-scene", "on z.toml")
    for again in ("on z.toml", "\\\\?\\" + model, model.upper()):
        assert windows.json("render", again, *SMALL, "-o", on_z("b.png"))["warnings"] == []
        windows.run("diff", "新 folder/a é.png", "b.png", "--tolerance", "0")
    refused = windows.run(
        "render", model, *SMALL, "-o", r"c:\мои модели\泵 [1]\BROWN.png", status=2
    )
    assert b"would overwrite" in refused.stderr


def test_wildcards(windows):
    Path("a [1]").mkdir()
    for name in ("a [1]/one.obj", "a [1]/TWO.OBJ", "ball.obj"):
        Path(name).write_text(TRIANGLE.format(1))
    assert windows.json("info", r"a [1]\*.obj")["triangles"] == 2
    assert windows.json("info", on_z("a [1]/o??.obj"), "ball.obj")["triangles"] == 2
    # An option's value names parts, though a file matches it too.
    items = windows.json("parts", r"assets\*.step", "--only", "ball*")["items"]
    assert [it["name"] for it in items] == ["ball"]
    assert b"*.stl: no file matches" in windows.run("info", "*.stl", status=2).stderr


def test_replacing_an_open_file(windows):
    Path("out").mkdir()
    Path("out/a.png").write_text("old")
    command = ("render", "assets/shapes/cube.obj", *SMALL, "-o", "out/a.png")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "env": windows.environment}
    with subprocess.Popen(windows.command("hold", "out/a.png"), **pipes) as holder:
        assert holder.stdout.readline().strip() == b"held"
        assert b"a.png: it is open in another program" in windows.run(*command, status=2).stderr
        assert [it.read_text() for it in Path("out").iterdir()] == ["old"]
        threading.Timer(1, holder.stdin.close).start()
        windows.run(*command)
    assert [it.read_bytes()[:4] for it in Path("out").iterdir()] == [b"\x89PNG"]


def test_a_png_on_standard_output(windows):
    command = ("render", "assets/gearbox.glb", *SMALL, "-o")
    windows.run(*command, "a.png")
    assert windows.run(*command, "-").stdout == Path("a.png").read_bytes()


def test_colour_in_a_console_alone(windows):
    assert windows.run("info", "nothing.stl", status=2).stderr.startswith(b"error: ")
    screen, line = pty.openpty()
    environment = {
        key: it for key, it in windows.environment.items() if key not in ("TERM", "NO_COLOR")
    }
    command = windows.command(windows.program, "info", "nothing.stl")
    subprocess.run(command, stdin=line, stdout=line, stderr=line, env=environment)
    time.sleep(1)
    shown = re.sub(rb"\x1b\[\?25[hl]", b"", os.read(screen, 1 << 16))
    assert re.search(rb"\x1b\[[0-9;]*[39]1m(\x1b\[[0-9;]*m)*error", shown), shown


def relay_git(folder, is_over):
    """Answers git.c, with paths as Git for Windows has them."""
    while not is_over.wait(0.005):
        if not (folder / "request").exists():
            continue
        words = (folder / "request").read_bytes().decode("utf-16-le").split("\0")[:-1]
        (folder / "request").unlink()
        here, *words = (it.replace("\\", "/").removeprefix("Z:") for it in words)
        given = (folder / "input").read_bytes()
        ran = subprocess.run(["git", *words], cwd=here, input=given, capture_output=True)
        (folder / "output").write_bytes(b"Z:" * ("--show-toplevel" in words) + ran.stdout)
        (folder / "errors").write_bytes(ran.stderr)
        (folder / "answer").write_bytes(bytes([ran.returncode]))
        (folder / "answer").rename(folder / "status")


def test_diff_git_through_the_hosts_git(windows, monkeypatch):
    relay, model = Path("relay").absolute(), Path("my repo/部品/a b.obj").absolute()
    relay.mkdir()
    model.parent.mkdir(parents=True)
    monkeypatch.chdir("my repo")
    monkeypatch.setitem(windows.environment, "GIT_RELAY", on_z(relay))
    model.write_text(TRIANGLE.format(1))
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], [*author, "commit", "-m", "first"]):
        subprocess.run(["git", *words], check=True, capture_output=True)
    model.write_text(TRIANGLE.format(2))
    is_over = threading.Event()
    threading.Thread(target=relay_git, args=(relay, is_over)).start()
    try:
        for paths in ([], [r"部品\a b.obj"], ["*.obj"]):
            review = windows.json(
                "diff", "--git", "HEAD", *paths, *SMALL, "--report", r"..\report", status=1
            )
            assert [(it["path"], it["status"]) for it in review["models"]] == [
                ("部品/a b.obj", "changed")
            ]
    finally:
        is_over.set()


def until(attempt):
    for _ in range(240):
        if found := attempt():
            return found
        time.sleep(0.5)
    pytest.fail("it did not come")


def windows_named(name):
    search = ["xdotool", "search", "--onlyvisible", "--name", name]
    return subprocess.run(search, capture_output=True, text=True).stdout.split()


def red_pixels():
    colors = ImageGrab.grab(xdisplay="").convert("RGB").getcolors(1 << 24)
    return sum(count for count, (red, green, blue) in colors if red > 100 + max(green, blue))


def test_open_with_gives_the_viewer_and_no_console(windows):
    def query(key, status=0):
        return windows.call("reg", "query", rf"HKCU\Software\Classes\{key}", status=status).stdout

    Path("red cube.obj").write_text(
        "".join(f"v {it} 1 0 0\n" for it in ("0 0 0", "1 0 0", "0 1 0")) + "f 1 2 3\n"
    )
    assert windows.json("desktop", "install")["notes"] == []
    assert b"pelure.model" in query(r".obj\OpenWithProgids")
    assert b'pelure-viewer.exe" "%1"' in query(r"pelure.model\shell\open\command")

    # As when the user has chosen it for good.
    windows.call("reg", "add", r"HKCR\.obj", "/ve", "/d", "pelure.model", "/f")
    windows.call(
        "reg", "copy", r"HKCU\Software\Classes\pelure.model", r"HKCR\pelure.model", "/s", "/f"
    )
    opened = subprocess.Popen(
        windows.command("start", "/wait", on_z("red cube.obj")), env=windows.environment
    )
    try:
        (window,) = until(lambda: windows_named("red cube.obj"))
        until(lambda: red_pixels() > 10_000)
        assert windows_named(".") == [window]
        ImageGrab.grab(xdisplay="").save("viewer.png")
        subprocess.run(["xdotool", "windowfocus", window, "key", "ctrl+q"], check=True)
        assert opened.wait(60) == 0
    finally:
        with contextlib.suppress(AssertionError):
            windows.call("taskkill", "/f", "/im", "pelure.exe")

    windows.run("desktop", "uninstall")
    assert b"pelure.model" not in query(r".obj\OpenWithProgids")
    query("pelure.model", status=1)
