from itertools import product

import numpy as np
import pytest
from PIL import Image

from tools.cache import cached_file
from tools.pictures import luma, rendered, scoring_pictures, training_pictures


def test_no_name_is_on_both_lists_or_twice_on_one():
    names = [picture.name for picture in training_pictures() + scoring_pictures()]
    assert len(set(names)) == len(names)


def test_no_training_picture_looks_like_a_scoring_picture():
    def thumbnails(pictures):
        return [np.ravel(Image.fromarray(luma(p)).resize((24, 24))) for p in pictures]

    pairs = product(thumbnails(training_pictures(download=False)), thumbnails(scoring_pictures()))
    assert max(np.corrcoef(a, b)[0, 1] for a, b in pairs) < 0.8


def test_the_scoring_list_loads_without_a_download(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("PATH", "")
    for picture in scoring_pictures():
        assert picture.pixels.dtype == np.uint8
        assert picture.pixels.shape[2:] in ((), (3,))
    with pytest.raises(RuntimeError, match="need apt-get"):
        training_pictures()[-1].load()


def test_a_drawing_depends_on_its_seed_alone():
    assert np.array_equal(rendered.lines(1), rendered.lines(1))
    assert not np.array_equal(rendered.lines(1), rendered.lines(2))


def test_luma_is_limited_range_bt601_and_leaves_grey_alone():
    colours = np.array([[[0, 0, 0], [255, 255, 255], [255, 0, 0], [0, 255, 0], [0, 0, 255]]], "u1")
    assert luma(colours).tolist() == [[16, 235, 81, 145, 41]]
    assert luma(colours[..., 0]).tolist() == [[0, 255, 255, 0, 0]]


def test_the_cache_keeps_only_whole_files(tmp_path, monkeypatch):
    def interrupted(path):
        path.write_text("half")
        raise OSError

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with pytest.raises(OSError):
        cached_file("a/b", interrupted)
    assert cached_file("a/b", lambda path: path.write_text("whole")).read_text() == "whole"
    assert cached_file("a/b", interrupted).read_text() == "whole"
