"""Denoise on float planes in 8-bit levels, of an even width and height of 8 or more."""

import numpy as np

from reference.motion import blur, find_motion, reuse_motion, warp
from reference.nn import LEAK, pixel_shuffle, pixel_unshuffle
from reference.restoring import decided, network_name, squashed
from reference.tables import read_weights

TRUSTS, REPEATED = (1.7, 8), 0.03
BANDS = np.array([[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]) / 2


def blockiness(plane, largest):
    steps = abs(np.diff(plane[:: 1 + len(plane) // 256]))[:, : (plane.shape[1] - 1) // 32 * 32]
    totals = 32 * steps.clip(0, largest).reshape(-1, 8).sum(0)
    return np.log2((totals.max() - totals.mean()) / (totals.mean() + 1) + 0.05) / 2 + 1.5


def noise_tiles(own, differences):
    """Each tile's inputs to the judge, and its relevance."""

    def by_tile(planes):
        rows, columns = np.array(own.shape) // 8
        cut = np.array(planes)[..., : 4 * rows, : 4 * columns].reshape(-1, rows, 4, columns, 4)
        return cut.mean((2, 4))[:, :: -(-rows // 32)].reshape(len(cut), -1)

    def bands(plane):
        return np.tensordot(BANDS, pixel_unshuffle(plane), 1)

    low = bands(np.pad(own, 2, "edge"))[0]
    bends = np.diff(low[1:-1], 2, 1), np.diff(low[:, 1:-1], 2, 0)
    spatial = by_tile([*bands(own)[1:] ** 2, *np.square(bends) / 6])
    temporal = np.zeros_like(spatial)
    if len(differences):
        squares = (bands(difference) ** 2 / 2 for difference in differences)
        ranked = np.sort([by_tile([each.mean(0), each[0], each[3]]) for each in squares], 0)
        second = ranked[min(1, len(ranked) - 1), 0]
        temporal = np.log2(np.array([*ranked[0], second, ranked[-1, 0]]) + 0.03) / 4
    of_picture = np.array([[len(differences) > 0], [blockiness(own, 3)], [blockiness(own, 12)]])
    inputs = [*np.log2(spatial + 0.03) / 4, *temporal, *of_picture.repeat(spatial.shape[1], 1)]
    detail = spatial[:3].sum(0)
    return np.array(inputs).T, detail / (detail + 0.03)


def judged_noise(inputs, relevance):
    """The deviation, four traits, the doubt, and the continuity."""
    weights = read_weights("judge")

    def dense(name, values, leak=LEAK):
        values = values @ weights[name].T + weights[f"{name}_bias"]
        return np.maximum(values, leak * values)

    if not relevance.any():
        return np.zeros(7)
    seen = dense("second", dense("first", inputs))
    attention = relevance * 2 ** dense("attention", seen, 1).T.clip(-16, 16)
    pooled = attention @ seen / attention.sum(1, keepdims=True)
    octaves, *traits, doubt, odds = dense("last", dense("later", pooled.ravel()), 1)
    deviation, continuity = 2 ** octaves.clip(-2, 5) - 0.25, odds.clip(-1, 1) / 2 + 0.5
    return np.array([deviation, *np.clip(traits, 0, 1), 2 ** doubt.clip(-6, 0), continuity])


def blur_phases(phases, times):
    for _ in range(times):
        padded = pixel_shuffle(np.pad(phases, [(0, 0), (1, 1), (1, 1)], "edge"))
        phases = pixel_unshuffle(blur(padded))[:, 1:-1, 1:-1]
    return phases


def less_noise(name, own, differences, strength, noise):
    verdict, alone = (judged_noise(*noise_tiles(own, each)) for each in (differences, []))
    continuity = verdict[-1]
    deviation, *traits, doubt, _ = alone + continuity * (verdict - alone)
    deviation -= max(deviation - (2 * alone[0] + 1), 0) * max(2 * traits[3] - 1, 0)
    if noise is not None:
        deviation, doubt = noise, 0
    deviation = min(deviation * max(strength, 1), 48)
    company = continuity * len(differences) / 4
    conditions = np.array([1, np.log2(deviation + 0.25) / 2, *traits, doubt, company])
    unit = np.sqrt(deviation**2 + 0.5)

    phases = pixel_unshuffle(own)
    moved = np.array([*map(pixel_unshuffle, differences)]).reshape(-1, *phases.shape)
    energies = (blur((moved**2).mean(1)) / (2 * unit**2)).clip(0, 1000)
    novelty = continuity * energies / (energies + REPEATED)
    weights = [novelty / (1 + (energies / half) ** 3) for half in TRUSTS]
    trusts = np.sum(weights, 1)
    strict, lenient = (np.array(weights)[:, :, None] * moved).sum(1) / (1 + trusts[:, None])
    unrest = ((weights[1] * energies).sum(0) + 0.25) / (trusts[1] + 0.25)

    merged = phases + strict
    soft, softer = blur_phases(merged, 1), blur_phases(merged, 3)
    detail = merged - blur(merged.mean(0), 2)
    inputs = [*squashed(detail / unit), *strict / unit, *(lenient - strict) / unit]
    inputs += [*2 * trusts / (1 + trusts) - 1, np.log2(unrest) / 2]
    inputs += [np.log2(((merged - softer) ** 2).sum(0) / unit**2 + 0.1) / 4]
    fade = np.clip((deviation - 0.3) / 0.4, 0, 1) * min(strength, 1)
    mask = fade * ((detail**2 + strict**2).sum(0) / 0.02).clip(0, 1)
    offers = np.array([lenient - strict, 1.5 * (soft - merged), 1.5 * (softer - soft)])
    return pixel_shuffle(decided(name, inputs, conditions, mask, unit, strict, offers))


def denoise(frames, n, strength=1, radius=2, preset="balanced", noise=None):
    """The planes of frame n. `frames` has lists of planes."""
    times = [k - n for k in range(len(frames)) if 0 < abs(k - n) <= radius]
    results = []
    for index, plane in enumerate(frames[n]):
        own, *others = (frames[n + time][index] - plane[0, 0] for time in (0, *times))
        if index == 0:
            searched = find_motion(own, others, times)
        subsampling = np.floor_divide(frames[n][0].shape, plane.shape)
        motions = (
            [reuse_motion(m, plane.shape, subsampling) for m in searched] if index else searched
        )
        differences = [warp(own, *pair)[0] for pair in zip(others, motions, strict=True)]
        name = network_name("denoise", preset, index > 0)
        results.append(plane + less_noise(name, own, differences, strength, noise))
    return results
