"""The wheel's `pelure` program, and the viewer."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import pelure
from support import HALVES, PROGRAM, SQUARE, run


def test_the_exit_statuses_are_the_programs():
    assert run("--version").stdout == f"pelure {pelure.__version__}\n"
    assert run("render", "sheets.toml", "-o", "a.png").returncode == 0
    assert run("render", "sheets.toml", "--size", "5x5", "-o", "b.png").returncode == 0
    assert run("diff", "a.png", "b.png").returncode == 1
    assert run("render", "--no-such-option").returncode == 2
    missing = run("render", "missing.stl", "-o", "c.png")
    assert (missing.returncode, missing.stderr[:18]) == (2, "error: missing.stl")
    assert run("render", "sheets.toml", "--adapter", "no such", "-o", "c.png").returncode == 3


def test_the_module_is_the_program_too():
    command = [sys.executable, "-m", "pelure", "render", "sheets.toml", "-o", "-"]
    written = subprocess.run(command, capture_output=True, check=True).stdout
    assert written == pelure.render("sheets.toml").to_png()


if sys.platform == "linux":

    def test_an_interrupt_ends_the_program_at_once():
        os.mkfifo("pipe.png")
        program = subprocess.Popen(
            [PROGRAM, "diff", "pipe.png", "pipe.png"],
            # A shell starts its background jobs with the signal ignored.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        # This opens once the command is reading.
        with Path("pipe.png").open("wb"):
            program.send_signal(signal.SIGINT)
            assert program.wait(timeout=120) == -signal.SIGINT

    @pytest.mark.parametrize("command", [[PROGRAM], [sys.executable, "-m", "pelure"]])
    def test_the_desktop_is_given_the_script_and_not_python(command, tmp_path, monkeypatch):
        monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
        subprocess.run([*command, "desktop", "install"], check=True)
        assert f"TryExec={PROGRAM}\n" in Path("thumbnailers/pelure.thumbnailer").read_text()

    def test_the_viewer_says_when_there_is_no_display(monkeypatch):
        for name in ("DISPLAY", "WAYLAND_DISPLAY"):
            monkeypatch.delenv(name, raising=False)
        assert run("view", "sheets.toml").returncode == 3
        with pytest.raises(pelure.Error, match="no display"):
            pelure.view("sheets.toml")

    @pytest.fixture
    def screen(tmp_path, monkeypatch):
        """An X server of the test's own; and a function that gives its pixels as BGRX."""
        line = f"Xvfb -displayfd 1 -nolisten tcp -noreset -screen 0 800x600x24 -fbdir {tmp_path}"
        with subprocess.Popen(line.split(), stdout=subprocess.PIPE, text=True) as server:
            monkeypatch.setenv("DISPLAY", f":{int(server.stdout.readline())}")
            monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
            monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
            yield lambda: np.fromfile("Xvfb_screen0", np.uint8)[-800 * 600 * 4 :].reshape(-1, 4)
            server.terminate()

    def wait_until(condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.2)

    def test_the_viewer_opens_again_and_again_from_any_thread(screen):
        def shows(channel):
            pixels = screen()[:, :3].astype(int)
            return (2 * pixels[:, channel] > pixels.sum(axis=1) + 60).mean() > 0.05

        scene = pelure.Scene()
        scene.add_mesh(SQUARE, HALVES, color="#00ff00")
        pool = ThreadPoolExecutor(1)
        for channel, open_viewer in [
            (1, lambda: pelure.view(scene)),
            (2, lambda: pelure.view("sheets.toml", hide="back")),
            (0, lambda: run("view", "sheets.toml", "--hide", "front").check_returncode()),
        ]:
            viewer = pool.submit(open_viewer)
            wait_until(lambda viewer=viewer, channel=channel: viewer.done() or shows(channel))
            assert not viewer.done(), viewer.result()
            # After a search, xdotool would send the key's release to a window that has closed.
            for words in ("search --name pelure windowfocus --sync", "key ctrl+q"):
                subprocess.run(["xdotool", *words.split()], check=True)
            assert viewer.result(timeout=180) is None
