"""Upscale on one float plane in 8-bit levels, in plain NumPy, with the plugin's own tables."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reference.appraisal import MOST_GROUPS, appraise, conditions_of
from reference.correction import FLAT_CHROMA, correction, fusion_inputs, guidance_inputs
from reference.doubling import calm_for, double, network_for
from reference.motion import find_motion, replace_outliers, reuse_motion
from reference.resample import bank, centres, induce, resize, samples

CLAMPING_FROM = {"fast": 0.32, "balanced": 0.33, "best": 0.46}
CODED_CHROMA_CALM = 64


def windows_of(source):
    """The 4 x 4 blocks of 2 x 2 around every other corner. Whole blocks repeat at the borders."""
    even = np.pad(source, [(0, size % 2) for size in source.shape], "edge")
    blocks = sliding_window_view(even, (2, 2))[::2, ::2]
    windows = sliding_window_view(
        np.pad(blocks, [(2, 2)] * 2 + [(0, 0)] * 2, "edge"), (4, 4), (0, 1)
    )
    return windows.reshape(*windows.shape[:2], -1)


def remove_ringing(result, source, strength, start):
    windows = windows_of(source)
    low, mean, high = windows.min(2), windows.mean(2), windows.max(2)
    likeness = (windows.var(2) + 0.5) / ((high - mean) * (mean - low) + 0.5)
    judged = np.minimum(strength * np.clip((likeness - start) / 0.25, 0, 1), 1)

    ys, xs = (
        (centres(n, m) + 1e-7).clip(0, n - 1).astype(int)
        for n, m in zip(source.shape, result.shape, strict=True)
    )
    amount = sum(samples(judged, (ys + v) // 2, (xs + u) // 2) for v in (1, 2) for u in (1, 2)) / 4
    corners = np.array([samples(source, ys + v, xs + u) for v in (0, 1) for u in (0, 1)])
    return result + amount * (result.clip(corners.min(0), corners.max(0)) - result)


def motions(plane, neighbours):
    others = [other - plane[0, 0] for other in neighbours.values()]
    times = list(neighbours)
    return replace_outliers(find_motion(plane - plane[0, 0], others, times), times)


def upscale(
    plane,
    shape,
    preset="balanced",
    strength=1,
    antiring=1,
    source_kernel="generic",
    noise=None,
    neighbours=None,
):
    """For ratios from 1.1 up on at least one axis, and of 1 or over 1.03 on the other.

    `neighbours` maps times to planes.
    """
    stated = noise is not None or source_kernel != "generic"
    grows = np.greater(shape, plane.shape)
    ratio = np.divide(shape, plane.shape).max()
    caution = 1 if noise == 0 else min(1, (ratio - 1) / 0.45) ** 2
    verdict = appraise(plane, ratio, MOST_GROUPS[preset])
    conditions, noise = conditions_of(verdict, ratio, source_kernel, noise)
    first = network_for(f"{preset}_first", conditions, strength)
    later = network_for(
        "fast_later" if preset == "fast" else "balanced_later", conditions, strength
    )

    def induced(guess, needed=stated, tolerance=1):
        return induce(guess, plane, source_kernel, tolerance * noise) if needed else guess

    result = induced(double(plane, first))
    corrections = {"best_detail": ()} if preset == "best" else {}
    if neighbours:
        found = zip(neighbours.values(), motions(plane, neighbours), strict=True)
        corrections[f"{preset}_fusion"] = list(found)
    if strength and corrections:
        for name, others in corrections.items():
            inputs = fusion_inputs(result, plane, others)
            result = result + strength * correction(name, inputs, plane, conditions)
        result = induced(result)
    if result.shape != shape:
        while np.prod(shape) / result.size > 1.3**2:
            result = double(result, later)
        down, across = (
            bank(n, m, "lanczos" if growing else source_kernel)
            for n, m, growing in zip(result.shape, shape, grows, strict=True)
        )
        plain = resize(plane, shape, "lanczos")
        result = plain + caution * (down @ result @ across.T - plain)
        goes_back = caution < 1 or not grows.all()
        result = induced(result, stated or goes_back, 0.5 if goes_back else 1)
    return remove_ringing(result, plane, antiring, CLAMPING_FROM[preset])


def guided_inputs(doubled, chroma, luma, conditions):
    """For chroma at half luma's size, sited at the centre."""
    coarse = resize(luma, chroma.shape, "bicubic")
    lost = luma - double(coarse, network_for("chroma_first", conditions))
    return guidance_inputs(doubled, chroma, coarse, lost)


def doubled_chroma(chroma, luma, preset, neighbours=None):
    """With default arguments, for "balanced" and "best". `neighbours` maps times to luma and
    chroma."""
    conditions, _ = conditions_of(appraise(luma, 2, MOST_GROUPS[preset]), 2)
    network = network_for("chroma_first", conditions)
    if preset == "balanced":
        network["calm"] = calm_for(CODED_CHROMA_CALM, 1, conditions)
    result = double(chroma, network)
    if preset == "best":
        inputs = guided_inputs(result, chroma, luma, conditions)
        result += correction("chroma_guidance", inputs, chroma, conditions)
    if neighbours:
        found = motions(luma, {time: planes[0] for time, planes in neighbours.items()})
        others = [
            (planes[1], reuse_motion(motion, chroma.shape, 2))
            for planes, motion in zip(neighbours.values(), found, strict=True)
        ]
        inputs = fusion_inputs(result, chroma, others)
        result += correction("fast_fusion", inputs, chroma, conditions, FLAT_CHROMA)
    return result
