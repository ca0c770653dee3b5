"""The `pelure_snapshot` fixture. pytest finds it by itself."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from . import _baselines, _native, _options, _sources
from ._commands import _render, unheard
from ._comparison import is_picture
from ._errors import BadType, BadValue, kind_of, warn
from ._picture import as_picture
from ._pytest_run import Run, name_of
from ._scene import Scene
from ._worker import with_driver

if TYPE_CHECKING:
    from typing_extensions import Unpack

_RUN = pytest.StashKey[Run]()
_HOW_TO_ACCEPT = "\nif the new picture is right, run pytest with --pelure-accept"

_Test = tuple[str, Path, list[str], bool, bool, Path]


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("pelure")
    group.addoption(
        "--pelure-accept", action="store_true", help="write the baselines that are missing or fail"
    )
    group.addoption(
        "--pelure-strict",
        action="store_true",
        help="fail a scene that has changed, even if its picture has not",
    )
    group.addoption(
        "--pelure-report",
        metavar="DIR",
        help="where the report goes (default: pytest's temporary folder)",
    )


def pytest_configure(config: pytest.Config) -> None:
    config.stash[_RUN] = Run(config)
    config.pluginmanager.register(config.stash[_RUN])


@pytest.fixture
def pelure_snapshot(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Snapshot:
    """Call it as `pelure.render`, to assert that the picture is as its baseline."""
    return Snapshot(request, tmp_path_factory)


class Snapshot:
    """Compares a test's pictures with `snapshots/FILE/TEST.png` beside the test's file."""

    def __init__(self, request: pytest.FixtureRequest, folders: pytest.TempPathFactory) -> None:
        self._config, self._node = request.config, request.node
        self._run = request.config.stash[_RUN]
        self._report = self._run.report_folder(folders)
        self._labels: list[str] = []

    def __call__(
        self, *sources: Any, name: str | None = None, **options: Unpack[_options.TestOptions]
    ) -> None:
        """Draws the sources, or takes one picture, and fails the test unless the baseline agrees.

        `name` tells a test's several pictures apart; without it they are numbered. The options are
        those of `pelure.render` and of `pelure.compare`.
        """
        __tracebackhide__ = True
        baseline = self._baseline(name)
        title = self._node.nodeid + ("" if self._labels[-1] == "1" else f" {self._labels[-1]}")
        policy = (self._accepts(), bool(self._config.getoption("pelure_strict")))
        is_drawn = len(sources) == 1 and is_picture(sources[0])
        _options.check(options, *(["tolerance"] if is_drawn else ["draw", "tolerance"]))
        test = (title, baseline, _options.words(options, "tolerance"), *policy, self._report)
        if is_drawn:
            outcome = json.loads(_native.test_picture(as_picture(sources[0])._handle, test))
        else:
            outcome = with_driver(_test, _sources.gather(sources, options), dict(options), test)
        self._run.taken.append(outcome | {"report": str(self._report)})
        warn(unheard(outcome["warnings"], sources))
        if outcome["verdict"] not in ("passed", "accepted"):
            # If the scene is as recorded, the fault lies with what drew it.
            advice = "" if outcome["differs_unchanged"] else _HOW_TO_ACCEPT
            pytest.fail(f"{baseline}: {outcome['message']}{advice}")

    def _baseline(self, name: str | None) -> Path:
        if not isinstance(name, str | None):
            raise BadType(f"name must be str, not {kind_of(name)}")
        label = str(len(self._labels) + 1) if name is None else name
        if label in self._labels:
            raise BadValue(f"this test has taken a snapshot named {label!r} already")
        test = name_of(self._node)
        rivals = [it for it in self._run.tests[self._node.path] if it < test]
        rivals = [_stem(it, label) for it in rivals] + [_stem(test, it) for it in self._labels]
        self._labels.append(label)
        return _baselines.path_of(_baselines.folder_of(self._node.path), _stem(test, label), rivals)

    def _accepts(self) -> bool:
        variable = os.environ.get("PELURE_ACCEPT", "").strip().lower()
        is_set = variable not in ("", "0", "false", "no", "off")
        return is_set or bool(self._config.getoption("pelure_accept"))


def _stem(test: str, label: str) -> str:
    return test if label == "1" else f"{test}.{label}"


def _test(items: list[str | Scene], options: dict[str, Any], test: _Test) -> dict[str, Any]:
    scene = _sources.join(items, options)
    if scene._subplots:
        picture = _render([scene], options, None)
        text, warnings = _native.test_picture(picture._handle, test), picture.warnings
    else:
        text, warnings = _native.test_scene(scene._prepared(options), test), scene.warnings
    outcome: dict[str, Any] = json.loads(text)
    outcome["warnings"][:0] = warnings
    return outcome
