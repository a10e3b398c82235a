import numpy as np
import pytest
from PIL import Image

from tools.benchmark import footage
from tools.benchmark.contenders import catmull_rom, lanczos, point, spline36, znedi3
from tools.benchmark.quality import coded
from tools.benchmark.quality.chroma import chroma_gains
from tools.benchmark.quality.pictures import mean_psnr, mean_score, scoring_pairs, set_pairs
from tools.benchmark.quality.ratios import ratio_gains
from tools.benchmark.quality.ripple import ripple
from tools.benchmark.quality.scores import Pair, psnr, reduced_pair, ssim
from tools.benchmark.quality.steadiness import crawl, flicker
from tools.clips import planes_of


def shifted(clip, width, height):
    return lanczos(clip, width, height, src_left=0.25)


def test_psnr_and_ssim_of_known_errors():
    grey = np.full((32, 32), 100, np.uint8)
    assert psnr(grey - 1, grey) == pytest.approx(48.1308, abs=1e-4)
    assert ssim(grey, grey) == pytest.approx(1)
    assert ssim(grey // 2, grey) == pytest.approx(0.8, abs=1e-3)  # 2ab / (a² + b²)


def test_a_picture_set_is_paired_by_name_and_shaved_by_the_factor(tmp_path):
    place = tmp_path / "Set5" / "image_SRF_3"
    place.mkdir(parents=True)
    large = np.pad(np.full((18, 18), 101, np.uint8), 3)
    Image.fromarray(large).save(place / "a_HR.png")
    Image.new("L", (8, 8), 100).save(place / "a_LR.png")
    assert mean_psnr(lanczos, set_pairs(tmp_path, "Set5", 3)) == pytest.approx(48.1308, abs=1e-4)
    with pytest.raises(FileNotFoundError, match="Set14"):
        set_pairs(tmp_path, "Set14", 3)


def test_peers_rank_as_they_are_known_to_and_a_shift_scores_worse():
    order = (shifted, catmull_rom, spline36, lanczos, znedi3)
    for column in zip(*(mean_score(e, scoring_pairs(2, "photo")) for e in order), strict=True):
        assert column[0] < column[1] < column[2] < column[3]
        assert column[2] < column[4]


@pytest.mark.parametrize("factor", [1.5, 2, 3, 4])
def test_znedi3_is_centred(factor):
    y, x = np.indices((96, 96))
    waves = np.float32(0.5 + 0.2 * np.sin(x / 6) + 0.2 * np.sin(y / 6))
    pair = reduced_pair(waves, factor)
    result, truth = Pair(pair.small, pair.truth, shave=16).compared(znedi3)
    slopes = np.reshape(np.gradient(truth), (2, -1)).T
    shift, *_ = np.linalg.lstsq(slopes, (result - truth).ravel())
    assert np.abs(shift).max() < 0.05


def test_znedi3_has_the_chroma_of_spline36():
    clip = footage.original("bikes")
    ours, theirs = (planes_of(enlarge(clip, 1920, 816))[1:] for enlarge in (znedi3, spline36))
    assert np.abs(np.subtract(ours, theirs, dtype=int)).max() <= 1


def test_footage_cases_have_names_of_their_own():
    assert len(coded.STANDARD) == 24
    cases = coded.STANDARD + coded.WIDENED
    assert len({case.name for case in cases}) == len(cases)


@pytest.mark.parametrize("coding", ["x264-crf0", "mpeg2-q3", "vp9-crf24"])
def test_coded_frames_line_up_with_their_originals(coding):
    case = coded.Case("bikes", "bicubic", coding)
    assert min(pair.psnr(lanczos) for pair in coded.case_pairs(case)) > 33
    assert coded.footage_gains(lanczos, [case]) == {case.name: 0}
    assert coded.footage_gains(shifted, [case])[case.name] < -0.3


def test_a_shift_loses_at_every_ratio():
    gains = ratio_gains(shifted)
    assert len(gains) == 7
    assert max(gains.values()) < -0.2


def test_wrongly_sited_chroma_scores_worse():
    def as_if_centred(clip, width, height):
        return spline36(clip.std.SetFrameProps(_ChromaLocation=1), width, height)

    assert max(chroma_gains(as_if_centred).values()) < -0.1


def test_ripple_follows_a_kernels_lobes():
    assert ripple(point) < ripple(catmull_rom) < ripple(spline36) < ripple(lanczos)
    assert ripple(lanczos) > 2


def test_flicker_is_the_gain_on_noise():
    def half_the_contrast(clip, width, height):
        return lanczos(clip, width, height).std.Expr("x 2 /")

    assert flicker(half_the_contrast, ("chelsea",))["chelsea"] == pytest.approx(0.5, abs=0.05)
    assert flicker(znedi3, ("chelsea",))["chelsea"] == pytest.approx(0.97, abs=0.015)


def test_stair_steps_crawl():
    assert crawl(point, ("cel-100",))["cel-100"] > 2
    assert crawl(znedi3, ("cel-100",))["cel-100"] < 0.9
