import gc
import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import pelure

PIXELS = np.arange(2 * 3 * 4, dtype=np.uint8).reshape(2, 3, 4) * 10


def test_an_array_shares_the_pixels_and_keeps_them_alive():
    picture = pelure.render("sheets.toml", size=(5, 3))
    first, second = np.asarray(picture), np.asarray(picture)
    assert (first.shape, first.dtype, first.flags.writeable) == ((3, 5, 4), np.uint8, False)
    assert np.shares_memory(first, second)
    assert first.base is picture
    del picture, second
    gc.collect()
    pelure.Picture(np.zeros((3, 5, 4), np.uint8))
    assert (first == (102, 0, 153, 255)).all()


def test_a_notebook_and_pillow_get_the_pixels():
    picture = pelure.Picture(PIXELS)
    assert np.array_equal(Image.open(io.BytesIO(picture._repr_png_())), PIXELS)
    assert np.array_equal(Image.fromarray(picture), PIXELS)
    assert np.array_equal(pelure.Picture(Image.fromarray(PIXELS)), PIXELS)
    assert np.array_equal(pelure.Picture(PIXELS[::-1, ::2]), PIXELS[::-1, ::2])


@pytest.mark.parametrize(
    ("name", "kind"), [("a.png", "PNG"), ("a.JPG", "JPEG"), ("a.webp", "WEBP")]
)
def test_the_ending_chooses_the_format(name, kind):
    pelure.Picture(PIXELS).save(Path("out", name))
    with Image.open(Path("out", name)) as image:
        assert (image.format, image.size) == (kind, (3, 2))


def test_a_model_is_not_overwritten():
    before = Path("sheets.toml").read_text()
    with pytest.raises(pelure.Error, match=r"must end in \.png"):
        pelure.Picture(PIXELS).save("sheets.toml")
    assert Path("sheets.toml").read_text() == before


def test_pickling_keeps_the_pixels_and_the_report():
    picture = pelure.render("sheets.toml", engine="raster")
    twin = pickle.loads(pickle.dumps(picture))
    assert (twin.tobytes(), twin.engine, twin.exact) == (picture.tobytes(), "raster", True)


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (PIXELS / 255, "uint8"),
        (PIXELS[0], "shape"),
        (PIXELS[:0], "shape"),
        (None, "numbers"),
        ("sheets.toml", "not a PNG"),
    ],
)
def test_what_is_no_picture_is_refused(source, words):
    with pytest.raises(pelure.Error, match=words):
        pelure.Picture(source)
