import base64
import html
import re
from pathlib import Path

import pytest

import pelure

GEARBOX = Path(__file__).parents[2] / "assets/gearbox.glb"


def boxes(shift):
    scene = pelure.Scene()
    corners = [[x, y, z] for x in (0, 1) for y in (0, 1) for z in (0, 1)]
    sides = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    faces = [it for a, b, c, d in sides for it in ([a, b, c], [a, c, d])]
    scene.add_mesh(corners, faces, name="a")
    scene.add_mesh([[x + shift, y, z] for x, y, z in corners], faces, name="b")
    return scene


def test_a_page_has_the_picture_of_render_and_is_saved(tmp_path):
    page = pelure.page(GEARBOX, xray=True, size=(160, 90))
    assert pelure.compare(page.picture, pelure.render(GEARBOX, xray=True, size=(160, 90)))
    assert "<title>gearbox.glb</title>" in page.html
    page.save(tmp_path / "new/page.html")
    assert (tmp_path / "new/page.html").read_text(encoding="utf-8") == page.html
    with pytest.raises(pelure.Error, match=r"must end in \.html"):
        page.save(tmp_path / "model.glb")


def test_a_notebook_shows_a_scene_as_its_page_with_a_picture_for_where_no_script_runs():
    scene = boxes(2)
    bundle = scene._repr_mimebundle_()
    assert base64.b64decode(bundle["image/png"]) == pelure.render(scene).to_png()
    outside, inside = re.fullmatch(r'(.*)srcdoc="([^"]*)"[^"]*', bundle["text/html"]).groups()
    assert bundle["image/png"] in outside
    assert html.unescape(inside) == pelure.page(scene).html
    assert pelure.Scene()._repr_mimebundle_() == {}


def test_changes_and_clashes_are_pages_too(tmp_path):
    assert not pelure.compare(boxes(3), boxes(2), page=tmp_path / "changes.html")
    assert not pelure.clash(boxes(0.5), output=tmp_path / "clashes.html")["passed"]
    for name in ("Changes", "Clashes"):
        assert f"<title>{name}</title>" in (tmp_path / f"{name.lower()}.html").read_text("utf-8")
    with pytest.raises(ValueError, match="of two models"):
        pelure.compare(tmp_path, tmp_path, page=tmp_path / "folders.html")
