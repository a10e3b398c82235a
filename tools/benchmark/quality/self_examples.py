"""What Freedman and Fattal claim of their banks and their search."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from vapoursynth import core

from tools.clips import Plane, gray_clip, luma_of

PATCH = 5
WINDOW = 10
# Patches are taken at the same places of the source for every step, so that steps compare fairly.
BORDER = 24
PATCH_SPACING = 11  # shares no factor with any period


def enlarged(plane: Plane, n: int) -> Plane:
    return luma_of(core.vsupscale.FilterBank(gray_clip(plane), f"{n + 1}:{n}"))


def reduced(plane: Plane, n: int) -> Plane:
    return luma_of(core.vsupscale.FilterBank(gray_clip(plane), f"{n}:{n + 1}"))


def synthesised(plane: Plane, n: int) -> Plane:
    """One step of SelfExamples. The plane's sides are multiples of n."""
    step = core.vsupscale.SelfExamples(gray_clip(plane), factor=(n + 1) / n, steps=f"{n + 1}:{n}")
    return luma_of(step)


def departure_from_biorthogonality(n: int) -> float:
    """The largest entry of D·U − I, away from the borders."""
    identity = np.eye(16 * n)
    rows = [reduced(enlarged(np.tile(impulse, (n, 1)), n), n)[0] for impulse in identity]
    return float(abs(rows - identity)[6:-6].max())


def ramp_error(n: int) -> float:
    """The furthest that a ramp lands from its place, up or down, in output samples."""
    ramp = np.tile(np.arange(16 * n * (n + 1)) + 0.5, (1, 1))
    rows = enlarged(ramp, n)[0] * (n + 1) / n, reduced(ramp, n)[0] * n / (n + 1)
    return max(float(abs(row - np.arange(len(row)) - 0.5)[6:-6].max()) for row in rows)


def deviations(plane: Plane, n: int) -> tuple[float, float]:
    """Of one step, reduced again: without synthesis, and with. As a share of the mean level."""
    plane = plane[: len(plane) // n * n, : plane.shape[1] // n * n]
    linear, full = (abs(reduced(up(plane, n), n) - plane).mean() for up in (enlarged, synthesised))
    return float(linear / plane.mean()), float(full / plane.mean())


def matching_error(plane: Plane, n: int) -> float:
    """The mean absolute difference of patches from their matches, as a share of the mean level."""
    period = n + 1
    smooth = np.zeros((period, period, *plane.shape), np.float32)
    for top, left in np.ndindex(period, period):
        place = smooth[top, left, top:, left:]
        height, width = place.shape
        padded = np.pad(plane[top:, left:], (0, period), mode="symmetric")
        place[:] = enlarged(reduced(padded, n), n)[:height, :width]
    examples = sliding_window_view(smooth, (PATCH, PATCH), axis=(2, 3))
    patches = sliding_window_view(enlarged(plane, n), (PATCH, PATCH))

    # Patches and examples go by their first row and column. Axes: y, x, down, across.
    places = (np.arange(BORDER, size - BORDER, PATCH_SPACING) for size in plane.shape)
    starts = ((2 * place + 1) * period // (2 * n) - PATCH // 2 for place in places)
    y, x, down, across = np.ix_(*starts, np.arange(WINDOW), np.arange(WINDOW))
    rows, columns = (
        at - (at + PATCH // 2) // period + shift - WINDOW // 2
        for at, shift in ((y, down), (x, across))
    )
    candidates = examples[(rows - y) % period, (columns - x) % period, rows, columns]
    errors = (candidates - patches[y, x]).reshape(-1, WINDOW**2, PATCH**2)
    nearest = (errors**2).sum(axis=2).argmin(axis=1)
    return float(abs(errors[np.arange(len(errors)), nearest]).mean() / plane.mean())
