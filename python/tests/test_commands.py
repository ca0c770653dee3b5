"""The functions beside the commands of the same names."""

import json
import re
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import pelure
from pelure import _native, _options
from support import GEARBOX, HALVES, ROOT, SHEETS, SIZE, SQUARE, assert_same, drawn_by_program, run


def test_a_sheet_is_blended_over_another():
    picture = pelure.render("sheets.toml")
    assert (np.asarray(picture) == (102, 0, 153, 255)).all()
    assert (picture.size, picture.exact, picture.warnings) == ((4, 4), True, [])


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ({}, ""),
        ({"xray": True, "edges": False, "view": "top"}, "--xray --edges=false --view top"),
        ({"view": (-30, 12.5), "ortho": True, "up": "-z"}, "--view -30,12.5 --ortho --up -z"),
        ({"section": ["x", ("z", 0.01)], "fit": True}, "--section x --section z=0.01 --fit"),
        ({"eye": (-1, 0.5, 2), "at": (0, 0, 0), "zoom": 2}, "--eye -1,0.5,2 --at 0,0,0 --zoom 2"),
        ({"views": ["front", "top"], "title": "A"}, "--views front,top --title A"),
        ({"edges": True, "dpi": 192}, "--edges --dpi 192"),
        ({"section": ("-x", 0.01), "color_by": "part"}, "--section -x=0.01 --color-by part"),
        ({"opacity": np.float32(0.5), "method": "peel"}, "--opacity 0.5 --method peel"),
        ({"background": (0, 0.2, 1), "explode": 0.5}, "--background #0033ff --explode 0.5"),
        ({"hide": ["*bolt*", "*shaft*"], "xray": False}, "--hide *bolt* --hide *shaft*"),
        ({"only": "*shaft*", "engine": "raster", "layer": None}, "--only *shaft* --engine raster"),
    ],
)
def test_keywords_give_the_commands_picture(options, line):
    expected = drawn_by_program(GEARBOX, "--size", "96x64", *line.split())
    assert_same(pelure.render(GEARBOX, size=SIZE, **options), expected)
    assert_same(pelure.render(pelure.load(GEARBOX), size=SIZE, **options), expected)


def test_the_keywords_and_their_types_are_the_commands_options():
    listed = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", run("render", "-h").stdout, re.MULTILINE))
    options = listed - {"animate", "help", "json", "output", "save-scene", "turntable"}
    keywords = {option.replace("-", "_") for option in options}
    assert set(_options.DrawOptions.__annotations__) == keywords
    assert all(f"{keyword}: " in pelure.render.__doc__ for keyword in keywords)
    for group, typed in (
        ("load", _options.LoadOptions),
        ("write", _options.WriteOptions),
        ("tolerance", _options.ToleranceOptions),
        ("review", _options.ReviewOptions),
    ):
        assert set(typed.__annotations__) == {row[0] for row in _native.OPTIONS[group]}


def test_the_stubs_name_every_native_function():
    stubs = Path(pelure.__file__).with_name("_native.pyi").read_text()
    functions = {name for name, value in vars(_native).items() if callable(value)}
    assert set(re.findall(r"^(?:def|class) (\w+)", stubs, re.MULTILINE)) == functions
    assert Path(pelure.__file__).with_name("py.typed").exists()


@pytest.mark.parametrize(
    ("options", "kind", "words"),
    [
        ({"opacty": 1}, TypeError, "did you mean 'opacity'"),
        ({"opacity": 2}, ValueError, "'opacity'.*from 0 to 1"),
        ({"opacity": float("nan")}, ValueError, "from 0 to 1"),
        ({"size": (0, 5)}, ValueError, "'size'.*at least 1"),
        ({"size": (10**5, 10**5)}, ValueError, "size"),
        ({"size": {"width": 1}}, TypeError, "size cannot be dict"),
        ({"color_by": "mood"}, ValueError, "'color_by'.*file, part"),
        ({"xray": "yes"}, TypeError, "True or False"),
        ({"explode": float("inf")}, ValueError, "explode"),
        ({"hide": "--frnt"}, ValueError, 'named "--frnt"'),
        ({"layer": 1, "max_layers": 2}, ValueError, "cannot be used with"),
        ({"adapter": "no such adapter"}, pelure.Error, "no such adapter"),
        ({"confine": GEARBOX.parent}, pelure.Error, "confined"),
    ],
)
def test_a_bad_option_is_named(options, kind, words):
    with pytest.raises(kind, match=words) as raised:
        pelure.render("sheets.toml", **options)
    assert isinstance(raised.value, pelure.Error)
    assert pelure.render("sheets.toml").exact


@pytest.mark.parametrize(
    ("sources", "words"),
    [
        (["missing.stl"], "missing.stl"),
        (["broken.obj"], "broken.obj, line 2"),
        (["nul\0.obj"], "nul"),
        ([], "no model"),
        ([None], "cannot draw NoneType"),
        ([{"vertices": []}], "cannot draw dict"),
    ],
)
def test_a_bad_source_is_named(sources, words):
    Path("broken.obj").write_text("v 0 0 0\nf 1 2 x\n")
    with pytest.raises(pelure.Error, match=words):
        pelure.render(*sources)


def test_warnings_come_once_and_blame_the_caller():
    Path("a.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    with pytest.warns(pelure.Warning, match="gone.mtl") as caught:
        picture = pelure.render("a.obj", size=SIZE)
    assert [(it.filename, str(it.message)) for it in caught] == [(__file__, *picture.warnings)]
    with pytest.warns(pelure.Warning, match="gone.mtl"):
        scene = pelure.load("a.obj")
    with warnings.catch_warnings(action="error"):
        assert pelure.render(scene, size=SIZE).warnings == picture.warnings


def test_an_approximate_method_is_not_called_exact():
    picture = pelure.render("sheets.toml", method="weighted")
    assert (picture.exact, picture.method, picture.engine) == (False, "weighted", "gpu")


def test_the_saved_scene_gives_the_picture():
    picture = pelure.render(GEARBOX, size=SIZE, xray=True, save_scene="saved/scene.toml")
    assert_same(picture, drawn_by_program("saved/scene.toml"))
    with pytest.raises(pelure.Error, match="overwrite"):
        pelure.render("sheets.toml", save_scene="sheets.toml")
    with pytest.raises(pelure.Error, match="needs paths"):
        pelure.render(SQUARE, HALVES, save_scene="mesh.toml")


def test_pick_lists_the_surfaces_near_to_far():
    hits = pelure.pick("sheets.toml", np.int64(1), 2)
    assert [hit["part"] for hit in hits] == ["front", "back"]
    assert [hit["distance"] for hit in hits] == pytest.approx([4, 6])
    assert [hit["share"] for hit in hits] == pytest.approx([0.4, 0.6])
    assert hits == json.loads(run("pick", "sheets.toml", 1, 2, "--json").stdout)["hits"]
    for x in (-1, 4, 2**40, 0.5):
        with pytest.raises(pelure.Error, match=r"outside|integer"):
            pelure.pick("sheets.toml", x, 0)


def test_info_is_the_commands_json():
    assert pelure.info(GEARBOX) == json.loads(run("info", GEARBOX, "--json").stdout)
    summary = pelure.info(SQUARE, HALVES)
    assert (summary["triangles"], summary["area"], summary["units"]) == (2, 4, None)


def test_compare_finds_a_spot_unless_it_is_tolerated():
    expected = np.full((40, 60, 3), 200, np.uint8)
    pelure.Picture(expected).save("expected.png")
    actual = expected.copy()
    actual[10:20, 30:45] = 180
    comparison = pelure.compare(actual, "expected.png")
    assert (comparison.passed, bool(comparison), comparison.levels) == (False, False, 20)
    assert comparison.spots[0]["region"] == {"x": 30, "y": 10, "width": 15, "height": 10}
    assert comparison.difference.size == (60, 40)
    assert pelure.compare(actual, expected, tolerance=20).passed
    assert pelure.compare(actual, expected, ignore=(30, 10, 15, 10)).passed
    assert pelure.compare(actual, expected, ignore=[(30, 10, 15, 5), (30, 15, 15, 5)]).passed
    assert "expected 60x40, but got 60x5" in pelure.compare(actual[:5], expected).message


def test_compare_names_what_changed_in_a_model():
    Path("green.toml").write_text(SHEETS.replace("[0, 0, 1]", "[0, 1, 0]"))
    comparison = pelure.compare("green.toml", "sheets.toml")
    assert [(it["part"], it["change"]) for it in comparison.changes] == [("back", "material")]
    fewer = pelure.load("sheets.toml")
    del fewer.parts[1]
    assert pelure.compare(fewer, "sheets.toml").message == "front was removed"
    for name in ("old.obj", "new.obj"):
        Path(name).write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    assert pelure.compare("new.obj", "old.obj").passed
    with pytest.raises(pelure.Error, match="two pictures or two models"):
        pelure.compare(pelure.render("sheets.toml"), "sheets.toml")


def test_drawing_a_file_imports_no_other_library():
    script = (
        "import sys, pelure; pelure.render('sheets.toml');"
        "print(*{'numpy', 'trimesh', 'pyvista', 'build123d', 'pytest'} & set(sys.modules), end='')"
    )
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert (result.stdout, result.stderr) == (b"", b"")


def test_convert_writes_the_commands_file_and_spares_its_source():
    assert pelure.convert(GEARBOX, "own.glb", hide="*bolt*")["files"] == ["own.glb"]
    assert run("convert", GEARBOX, "--hide", "*bolt*", "-o", "program.glb").returncode == 0
    assert Path("own.glb").read_bytes() == Path("program.glb").read_bytes()
    with pytest.raises(pelure.Error, match="overwrite"):
        pelure.convert([pelure.load("own.glb").parts[0]], "own.glb")


def test_convert_takes_arrays_in_a_stated_unit():
    with pytest.warns(pelure.Warning, match="not closed"):
        pelure.convert([SQUARE, HALVES], "square.3mf", unit="in")
    assert pelure.info("square.3mf")["area"] == pytest.approx(50.8**2)


def test_a_part_has_the_name_of_its_placement():
    scene = pelure.load(ROOT / "tests/data/inputs/cad/named_placements.step")
    instances = [part.instance for part in scene.parts]
    assert instances == [part["instance"] for part in pelure.info(scene)["parts"]]
    assert "C2" in instances
