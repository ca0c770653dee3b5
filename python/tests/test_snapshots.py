"""The fixture, in projects of the tests' own."""

import pytest

import pelure

SCENE = """
import os, pelure, pytest

def pump(color="#ff6600"):
    scene = pelure.Scene()
    square = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 1, 2], [0, 2, 3]]
    scene.add_mesh(*square, name="housing", color=color)
    scene.add_mesh(*square, name="seal", color=os.environ.get("SEAL", "#0066ff"))
    scene.parts[1].transform[:3, 3] = 3, 0, 0
    return scene

SMALL = {"size": (64, 32), "engine": "raster"}
"""


def baselines(pytester):
    folder = pytester.path / "snapshots"
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.png"))


def test_a_baseline_is_needed_and_the_changed_part_is_named(pytester, monkeypatch):
    test = "def test_pump(pelure_snapshot): pelure_snapshot(pump(), edges=True, **SMALL)"
    pytester.makepyfile(test_parts=SCENE + test)
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*is missing*", "*--pelure-accept*"])
    assert baselines(pytester) == []

    result = pytester.runpytest_subprocess("--pelure-accept")
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["wrote *test_pump.png"])
    assert baselines(pytester) == ["test_parts/test_pump.png"]
    baseline = pytester.path / "snapshots/test_parts/test_pump.png"
    accepted = baseline.read_bytes()
    pytester.runpytest_subprocess().assert_outcomes(passed=1)

    monkeypatch.setenv("SEAL", "#00ff00")
    result = pytester.runpytest_subprocess("--pelure-report", "report")
    result.assert_outcomes(failed=1)
    result.stdout.fnmatch_lines(["*seal has another material*", "*see *report*index.html"])
    result.stdout.no_fnmatch_line("*housing has*")
    assert "seal has another material" in (pytester.path / "report/index.html").read_text("utf-8")
    assert baseline.read_bytes() == accepted

    monkeypatch.setenv("SEAL", "#0068ff")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["*test_pump: the picture passes*", "*seal has another material"])
    pytester.runpytest_subprocess("--pelure-strict").assert_outcomes(failed=1)


def test_parameters_classes_and_workers_never_share_a_baseline(pytester):
    tests = """
NAMES = ["a", "A", "a/b", "a:b", "../up", "é", "x" * 300, "x" * 301]

@pytest.mark.parametrize("name", NAMES)
def test_colour(pelure_snapshot, name):
    pelure_snapshot(pump((NAMES.index(name) / 8, 0, 0)), **SMALL)

class TestOne:
    def test_views(self, pelure_snapshot):
        pelure_snapshot(pump(), view="front", **SMALL)
        pelure_snapshot(pump(), view="back", **SMALL)
        pelure_snapshot(pump(), name="seal", only="seal", **SMALL)

class TestTwo:
    def test_views(self, pelure_snapshot):
        pelure_snapshot(pump(), **SMALL)
"""
    pytester.makepyfile(test_parts=SCENE + tests)
    pytester.runpytest_subprocess("-n2", "--pelure-accept").assert_outcomes(passed=10)
    names = baselines(pytester)
    assert len({name.lower() for name in names}) == 12
    assert names[:4] == [
        "test_parts/TestOne.test_views.2.png",
        "test_parts/TestOne.test_views.png",
        "test_parts/TestOne.test_views.seal.png",
        "test_parts/TestTwo.test_views.png",
    ]
    assert "test_parts/test_colour[a].png" in names
    pytester.runpytest_subprocess().assert_outcomes(passed=10)


def test_names_that_differ_in_case_alone_get_files_of_their_own(pytester):
    tests = """
def test_lid(pelure_snapshot): pelure_snapshot(pump("#ff0000"), **SMALL)
def test_Lid(pelure_snapshot): pelure_snapshot(pump("#00ff00"), **SMALL)
def test_views(pelure_snapshot):
    pelure_snapshot(pump("#0000ff"), name="Top", **SMALL)
    pelure_snapshot(pump("#ffff00"), name="top", **SMALL)
"""
    pytester.makepyfile(test_parts=SCENE + tests)
    pytester.runpytest_subprocess("-n2", "--pelure-accept").assert_outcomes(passed=3)
    assert len({name.lower() for name in baselines(pytester)}) == 4
    assert "test_parts/test_views.Top.png" in baselines(pytester)
    pytester.runpytest_subprocess("test_parts.py::test_lid").assert_outcomes(passed=1)


def test_one_report_holds_the_whole_run_and_leftovers_are_named(pytester, monkeypatch):
    tests = """
def test_one(pelure_snapshot): pelure_snapshot(pump(), **SMALL)
def test_two(pelure_snapshot): pelure_snapshot(pelure.render(pump(), **SMALL))
def test_rest(pelure_snapshot): pelure_snapshot(pump(), only="housing", **SMALL)
"""
    pytester.makepyfile(test_parts=SCENE + tests)
    pytester.runpytest_subprocess("--pelure-accept").assert_outcomes(passed=3)
    left = ["test_gone/test_it.png", "test_parts/test_old.png", "test_parts/test_rest.2.png"]
    for name in left:
        (pytester.path / "snapshots" / name).parent.mkdir(exist_ok=True)
        (pytester.path / "snapshots" / name).touch()
    monkeypatch.setenv("SEAL", "#00ff00")
    result = pytester.runpytest_subprocess("-n2", "--pelure-report=report")
    result.assert_outcomes(failed=2, passed=1)
    assert [it.split()[0] for it in result.outlines if "is left over" in it] == [
        str(pytester.path / "snapshots" / name) for name in left
    ]
    page = (pytester.path / "report/index.html").read_text("utf-8")
    assert "2 of 3 scenes fail" in page
    assert page.count("<img") == len(list(pytester.path.glob("report/*/*.png"))) == 6
    pytester.runpytest_subprocess("-k", "rest").stdout.no_fnmatch_line("*test_one.png is left*")


def test_a_picture_is_compared_as_it_is(pytester, monkeypatch):
    tests = """
def test_exact(pelure_snapshot): pelure_snapshot(pelure.render(pump(), **SMALL))
def test_lax(pelure_snapshot): pelure_snapshot(pelure.render(pump(), **SMALL), tolerance=255)
def test_lax_scene(pelure_snapshot): pelure_snapshot(pump(), tolerance=255, **SMALL)
"""
    pytester.makepyfile(test_parts=SCENE + tests)
    pytester.runpytest_subprocess().assert_outcomes(failed=3)
    pytester.runpytest_subprocess("--pelure-accept").assert_outcomes(passed=3)
    monkeypatch.setenv("SEAL", "#00ff00")
    result = pytester.runpytest_subprocess()
    result.assert_outcomes(failed=1, passed=2)
    result.stdout.fnmatch_lines(["*test_exact.png: a region differs*"])


def test_faults_raise_and_are_no_mere_differences(pelure_snapshot):
    with pytest.raises(pelure.Error, match=r"missing\.stl"):
        pelure_snapshot("missing.stl", name="one")
    with pytest.raises(pelure.Error, match="already"):
        pelure_snapshot("sheets.toml", name="one")
    with pytest.raises(pelure.Error, match="no part or group"):
        pelure_snapshot("sheets.toml", hide="nothing")
