from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import vapoursynth as vs

from tools.benchmark import restoring_peers
from tools.benchmark.quality import damage
from tools.benchmark.quality.damage import INTERLACINGS, NOISES, spoilt
from tools.benchmark.quality.restoration import score, tuned
from tools.benchmark.restorers import nothing
from tools.benchmark.restoring_peers import Peer, bwdif

EXCERPT = damage.excerpts(None)[damage.OTHERS][-1]
# Each frame's level is its number and 100.
NUMBERED = [np.arange(100, 106, dtype="u1").repeat(n * n).reshape(6, n, n) for n in (64, 32, 32)]


def test_field_n_is_from_frame_n_and_the_top_one_is_first():
    for planes in spoilt(NUMBERED, INTERLACINGS["Clean"]):
        assert planes[:, :4, 0].tolist() == [[n, n + 1, n, n + 1] for n in (100, 102, 104)]


def test_the_tapes_noise_has_its_deviation_and_runs_along_the_rows():
    noise = spoilt(NUMBERED, NOISES["Tape"])[0] - NUMBERED[0].astype(float)
    assert noise.std() == pytest.approx(5, abs=0.05)
    across, down = (np.mean(noise * np.roll(noise, 1, axis)) / 25 for axis in (2, 1))
    assert (across, down) == pytest.approx((np.exp(-1 / 4 / 1.2**2), 0), abs=0.05)


def test_doing_nothing_scores_what_the_grain_allows():
    luma, chroma, _ = score(nothing, EXCERPT, NOISES["Grain"])
    assert (luma, chroma) == pytest.approx((20 * np.log10(255 / 5),) * 2, abs=0.1)


@pytest.mark.parametrize("coding", ["Clean", "MPEG-2 q3"])
def test_the_wrong_field_order_scores_far_worse(coding):
    def backwards(clip):
        return clip.std.SetFieldBased(vs.FIELD_BOTTOM).bwdif.Bwdif(2)

    right, wrong = (score(each, EXCERPT, INTERLACINGS[coding]) for each in (bwdif, backwards))
    assert right.luma > wrong.luma + 3 and right.steadiness > wrong.steadiness + 3


def brightened(clip, levels):
    return clip.std.Expr(f"x {levels} +")


@pytest.mark.parametrize("best", [0, 2, 6])
def test_tuning_finds_the_best_setting(best):
    settings = [partial(brightened, levels=n - best) for n in range(7)]
    assert tuned(settings, [EXCERPT], NOISES["Grain"]) is settings[best]


def test_a_peers_score_is_kept_only_for_the_same_setting_source_and_release(tmp_path, monkeypatch):
    grain, calls = NOISES["Grain"], []
    damage.source_and_truth(EXCERPT, grain)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))

    def counted(clip, levels):
        calls.append(levels)
        return brightened(clip, levels)

    def is_measured(levels, release, kind):
        monkeypatch.setattr(restoring_peers, "_what_decides_the_results", lambda: [release])
        calls.clear()
        score.__wrapped__(Peer(counted, (levels,)), EXCERPT, kind)
        return bool(calls)

    assert is_measured(1, "1.0", grain)
    assert not is_measured(1, "1.0", grain)
    assert is_measured(2, "1.0", grain)
    assert is_measured(1, "1.1", grain)
    assert is_measured(1, "1.0", replace(grain, noise=4))
