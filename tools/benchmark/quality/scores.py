"""An original with its reduction, and how near an enlargement comes to the original."""

from dataclasses import dataclass

import numpy as np
import vapoursynth as vs
from skimage.metrics import structural_similarity

from tools.benchmark.contenders import Enlarge, catmull_rom
from tools.clips import Plane, gray_clip, luma_of


def psnr(result: Plane, truth: Plane) -> float:
    """In dB, for samples on the 8-bit scale."""
    error = np.subtract(result, truth, dtype=np.float64)
    return float(10 * np.log10(255**2 / np.mean(error**2)))


def ssim(result: Plane, truth: Plane) -> float:
    """With the Gaussian window of Wang et al."""
    settings = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 255}
    return float(structural_similarity(np.float32(result), np.float32(truth), **settings))


def luma_frames(clip: vs.VideoNode) -> Plane:
    """N×H×W."""
    return np.array([luma_of(clip, n) for n in range(clip.num_frames)])


@dataclass(frozen=True)
class Pair:
    small: Plane
    truth: Plane
    shave: int = 0  # samples at each side that are not scored
    frames: Plane | None = None  # of video, with `small` in the middle

    def enlarged(self, enlarge: Enlarge) -> Plane:
        height, width = self.truth.shape
        frames = self.small[None] if self.frames is None else self.frames
        return luma_of(enlarge(gray_clip(frames), width, height), len(frames) // 2)

    def compared(self, enlarge: Enlarge) -> tuple[Plane, Plane]:
        """The scored part of the enlargement and of the original, for `psnr` or `ssim`."""
        inside = tuple(slice(self.shave, side - self.shave) for side in self.truth.shape)
        return self.enlarged(enlarge)[inside], self.truth[inside]

    def psnr(self, enlarge: Enlarge) -> float:
        return psnr(*self.compared(enlarge))


def video_pair(frames: Plane, truth: Plane, shave: int = 0) -> Pair:
    return Pair(frames[len(frames) // 2], truth, shave, frames)


def reduced_pair(truth: Plane, factor: float, reduce: Enlarge = catmull_rom) -> Pair:
    """The original is cropped so that the ratio is `factor`, to the nearest sample."""
    height, width = (int(side / factor) for side in truth.shape)
    truth = truth[: round(height * factor), : round(width * factor)]
    return Pair(luma_of(reduce(gray_clip(truth), width, height)), truth, int(np.ceil(factor)))
