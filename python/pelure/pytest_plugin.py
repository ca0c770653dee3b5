"""The `pelure_snapshot` fixture. pytest finds it by itself."""

from __future__ import annotations

import hashlib
import json
import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from . import _native, _options, _sources
from ._commands import unheard
from ._comparison import compare, is_picture
from ._errors import BadType, BadValue, Error, is_path, kind_of, warn
from ._picture import as_picture
from ._scene import Scene
from ._worker import with_driver

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Of a file's name, well within any file system's limit.
_LONGEST_STEM = 100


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
        help="where failures are shown (default: pytest's temporary folder)",
    )


@pytest.fixture
def pelure_snapshot(
    request: pytest.FixtureRequest, tmp_path_factory: pytest.TempPathFactory
) -> Snapshot:
    """Call it as `pelure.render`, to assert that the picture is as its baseline."""
    return Snapshot(request, tmp_path_factory)


class Snapshot:
    """Compares a test's pictures with `snapshots/FILE/TEST.png` beside the test's file."""

    def __init__(self, request: pytest.FixtureRequest, folders: pytest.TempPathFactory) -> None:
        self._config, self._folders = request.config, folders
        self._folder = request.path.parent / "snapshots" / request.path.stem
        classes = [it.name for it in request.node.listchain() if isinstance(it, pytest.Class)]
        function, bracket, parameters = request.node.name.partition("[")
        self._test = ".".join([*classes, function]) + bracket + parameters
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
        # A path is a model unless it is a PNG file's: models may have any ending.
        first: Any = sources[0] if len(sources) == 1 else None
        is_drawn = is_picture(first)
        if is_drawn and (not is_path(first) or os.fsdecode(first).lower().endswith(".png")):
            failure = self._judge_picture(first, baseline, dict(options))
        else:
            failure = self._judge_scene(sources, baseline, dict(options))
        if failure:
            pytest.fail(f"{baseline}: {failure}")

    def _baseline(self, name: str | None) -> Path:
        if not isinstance(name, str | None):
            raise BadType(f"name must be str, not {kind_of(name)}")
        label = str(len(self._labels) + 1) if name is None else name
        if label in self._labels:
            raise BadValue(f"this test has taken a snapshot named {label!r} already")
        self._labels.append(label)
        stem = self._test if label == "1" else f"{self._test}.{label}"
        return self._folder / f"{_portable(stem)}.png"

    def _accepts(self) -> bool:
        variable = os.environ.get("PELURE_ACCEPT", "").strip().lower()
        is_set = variable not in ("", "0", "false", "no", "off")
        return is_set or bool(self._config.getoption("pelure_accept"))

    def _report(self, baseline: Path) -> Path:
        stated = self._config.getoption("pelure_report")
        root = self._folders.getbasetemp() / "pelure"
        root = self._config.invocation_params.dir / stated if stated else root
        # Tests in other folders may have the same name.
        return root / f"{baseline.stem}-{_digest(str(baseline))}"

    def _judge_scene(
        self, sources: tuple[Any, ...], baseline: Path, options: dict[str, Any]
    ) -> str | None:
        _options.check(options, "draw", "tolerance")
        items = _sources.gather(sources, options)
        policy = (self._accepts(), bool(self._config.getoption("pelure_strict")))
        outcome = with_driver(_test, items, options, baseline, policy, self._report(baseline))
        warn(unheard(outcome["warnings"], sources))
        if outcome["verdict"] in ("passed", "accepted"):
            return None
        # If the scene is as recorded, the fault lies with what drew it.
        is_unchanged = outcome["has_record"] and not outcome["changes"]
        return str(outcome["message"]) + ("" if is_unchanged else _HOW_TO_ACCEPT)

    def _judge_picture(self, source: Any, baseline: Path, options: dict[str, Any]) -> str | None:
        _options.check(options, "tolerance")
        picture, difference = as_picture(source), None
        try:
            expected = as_picture(baseline)
        except Error as error:
            cause = str(error) if baseline.exists() else "the baseline is missing"
        else:
            comparison = compare(picture, expected, **options)
            if comparison.passed:
                return None
            cause, difference = comparison.message, comparison.difference
        if self._accepts():
            picture.save(baseline)
            return None
        report = self._report(baseline)
        picture.save(report / "actual.png")
        if difference:
            difference.save(report / "difference.png")
        return f"{cause}\nsee {report}{_HOW_TO_ACCEPT}"


_HOW_TO_ACCEPT = "\nif the new picture is right, run pytest with --pelure-accept"


def _test(
    items: list[str | Scene],
    options: dict[str, Any],
    baseline: Path,
    policy: tuple[bool, bool],
    report: Path,
) -> dict[str, Any]:
    scene, words = _sources.join(items, options), _options.words(options, "tolerance")
    outcome: dict[str, Any] = json.loads(
        _native.test(scene._prepared(options), baseline, words, *policy, report)
    )
    outcome["warnings"][:0] = scene.warnings
    return outcome


def _portable(stem: str) -> str:
    """A name that every file system takes, and that no other `stem` gives, in any letter case."""
    plain = re.sub(r"[^A-Za-z0-9_.\[\]+=,-]", "_", stem)[:_LONGEST_STEM]
    parameters = stem.partition("[")[2]
    is_kept = plain == stem and parameters == parameters.lower()
    return plain if is_kept else f"{plain}~{_digest(stem)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:8]
