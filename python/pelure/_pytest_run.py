"""What a whole run of pytest says of its snapshots: one report, and a summary.

Under xdist each worker has a `Run`, and its findings reach the controller's in the tests' reports.
"""

import json
from collections import defaultdict
from collections.abc import Generator
from pathlib import Path
from typing import Any

import pytest

from . import _baselines, _native
from ._errors import Error

Outcome = dict[str, Any]


def name_of(item: pytest.Item) -> str:
    classes = [it.name for it in item.listchain() if isinstance(it, pytest.Class)]
    function, bracket, parameters = item.name.partition("[")
    return ".".join([*classes, function]) + bracket + parameters


class Run:
    def __init__(self, config: pytest.Config) -> None:
        self._config = config
        #: Of each file, those that were deselected too.
        self.tests: defaultdict[Path, set[str]] = defaultdict(set)
        #: Of the test that is running.
        self.taken: list[Outcome] = []
        self._searched: set[Path] = set()
        self._outcomes: list[Outcome] = []
        self._leftovers: set[str] = set()
        self._last_word: str | None = None

    def report_folder(self, folders: pytest.TempPathFactory) -> Path:
        if stated := self._config.getoption("pelure_report"):
            return self._config.invocation_params.dir / str(stated)
        base = folders.getbasetemp()
        return (base.parent if hasattr(self._config, "workerinput") else base) / "pelure"

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.tests[item.path].add(name_of(item))

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item) -> Generator[None, Any, None]:
        report = (yield).get_result()
        taken, self.taken = self.taken, []
        if taken:
            leftovers = self._left_over(item, taken, report.when == "call" and report.passed)
            report.pelure = {"outcomes": taken, "leftovers": [str(it) for it in leftovers]}

    def _left_over(self, item: pytest.Item, taken: list[Outcome], passed: bool) -> list[Path]:
        """Only where it is sure: a run may name some of a file's tests, and a test may stop."""
        is_partial = any("::" in it for it in self._config.args) or self._config.getoption(
            "lf", False
        )
        if is_partial:
            return []
        tests, own = self.tests[item.path], name_of(item)
        left = [] if item.path in self._searched else _baselines.ownerless(item.path, tests)
        self._searched.add(item.path)
        used = {Path(outcome["baseline"]) for outcome in taken}
        for path in _baselines.folder_of(item.path).glob("*.png") if passed else []:
            is_its = path not in used and _baselines.may_own(own, path)
            if is_its and not any(_baselines.may_own(test, path) for test in tests - {own}):
                left.append(path)
        return left

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        findings = getattr(report, "pelure", {})
        self._outcomes += findings.get("outcomes", [])
        self._leftovers.update(findings.get("leftovers", []))

    def pytest_sessionfinish(self) -> None:
        has_failed = any(it["verdict"] not in ("passed", "accepted") for it in self._outcomes)
        is_wanted = has_failed or (self._outcomes and self._config.getoption("pelure_report"))
        if not is_wanted or hasattr(self._config, "workerinput"):
            return
        folder = Path(self._outcomes[0]["report"])
        outcomes = sorted(self._outcomes, key=lambda it: str(it["name"]))
        try:
            entries = json.dumps([it["entry"] for it in outcomes if it["entry"]])
            _native.write_report(folder, entries, self._left())
            self._last_word = f"report: {folder / 'index.html'}"
        except Error as error:
            self._last_word = f"no report could be written: {error}"

    def _left(self) -> list[str]:
        return sorted(self._leftovers - {it["baseline"] for it in self._outcomes})

    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        lines = [it["message"] for it in self._outcomes if it["verdict"] == "accepted"]
        passed = [it for it in self._outcomes if it["verdict"] == "passed"]
        buried = [f"{it['name']}: {it['message']}" for it in passed if it["changes"]]
        lines += buried + ["--pelure-strict fails a scene that has changed"] * bool(buried)
        if self._config.getoption("pelure_strict"):
            lines += [f"{it['name']}: {it['doubt']}" for it in passed if it["doubt"]]
        lines += [f"{path} is left over: no test has it" for path in self._left()]
        lines += [self._last_word] if self._last_word else []
        if lines:
            terminalreporter.section("pelure")
        for line in "\n".join(lines).splitlines():
            terminalreporter.line("".join(it if it.isprintable() else " " for it in line))
