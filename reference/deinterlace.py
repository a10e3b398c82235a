"""Deinterlace on float planes in 8-bit levels, of an even width and height."""

import numpy as np
from scipy import ndimage

from reference.motion import find_motion, follow_own_parity, reuse_motion, warp
from reference.restoring import decided, network_name, squashed


def between_rows(field):
    """Row i lies above the field's row i."""
    padded = np.pad(field, [(2, 2), (0, 0)], "edge")
    return (9 * (padded[1:-2] + padded[2:-1]) - padded[:-3] - padded[3:]) / 16


def bobbed(field, parity):
    frame, between = field.repeat(2, 0), between_rows(field)
    frame[1 - parity :: 2] = between[:-1] if parity else between[1:]
    return frame


def next_row(plane):
    return np.vstack([plane[1:], plane[-1:]])


def columns(plane):
    return np.array([plane[:, ::2], plane[:, 1::2]])


def cadence(own, others, times):
    guess = between_rows(own)[1:]
    differences = [f - (guess if t % 2 else own) for f, t in zip(others, times, strict=True)]
    differences += [next_row(own) - own, others[0] - others[1]]
    sampled = np.pad(differences, [(0, 0), (0, 0), (0, -own.shape[1] % 16)], "edge")[:, ::3]
    logs = np.log2(abs(sampled).clip(0, 32).mean((1, 2)) + 0.05)
    partner, opposite, after, before, down, across_time = logs
    lead = 4 * (opposite - partner)
    ratios = (np.array([after, before, across_time]) - down) / 2
    return np.clip(
        [1, max(lead, 0), max(-lead, 0), partner - down + 0.5, *ratios, down / 3], -1.5, 1.5
    )


def missing_rows(name, own, others, times, motions, conditions):
    frame = bobbed(own, 0)
    frames = [bobbed(field, time % 2) for field, time in zip(others, times, strict=True)]
    guess, below = frame[1::2], np.vstack([own[1:], frame[-1:]])
    moved, misses, cosines = [], [], []
    for other, time, motion in zip(frames, times, motions, strict=True):
        difference, cosine, sine = warp(frame, other, motion, time % 2)
        known = difference[::2]
        slope = columns(next_row(known) - known)
        moved.append((1 - cosine) / 2 * columns(difference[1::2]) - 0.3 * sine * slope)
        misses.append(columns(known))
        cosines.append(2 * cosine)
    woven = [columns(field - guess) for field in others[:2]]
    unmoved = [*woven, *(abs(columns(other[::2] - own)) for other in frames[2:])]
    down, across, across_below = map(
        columns, (below - own, next_row(own.T).T - own, next_row(below.T).T - below)
    )
    inputs = [*down / 4, *across / 4, *squashed(np.concatenate(moved + misses) / 2), *cosines]
    inputs += [*squashed(np.concatenate(unmoved) / 2)]

    same = abs(np.array(others[2:]) - own).max(0)
    change = np.max([abs(others[0] - others[1]), same, next_row(same)], 0)
    mask = (ndimage.maximum_filter(columns(change).max(0), 3) / 2).clip(0, 1)
    scale = 4 * ((abs(down).sum(0) + abs(across[0]) + abs(across_below[0])) / 2).clip(0, 1)
    offers = np.array([*2.5 * np.array(moved), woven[1]])
    made = decided(name, inputs, conditions, mask, scale, -woven[0], offers)
    return others[0] + np.stack(made, -1).reshape(own.shape)


def deinterlace(frames, n, field, is_second, preset="balanced"):
    """Frame n, from its upper (0) or lower (1) field. `frames` has lists of planes."""
    if field:
        flipped = [[plane[::-1] for plane in planes] for planes in frames]
        return [plane[::-1] for plane in deinterlace(flipped, n, 0, is_second, preset)]
    # Time runs towards the other field of the same frame.
    forward = -1 if is_second else 1
    sides = [side for side in (-1, 1) if 0 <= n + side * forward < len(frames)]
    times = [1, 2 * sides[0] + 1, 2 * sides[-1], 2 * sides[0]] if sides else [1] * 4

    results = []
    for index, plane in enumerate(frames[n]):
        pivot = plane[0, 0]
        own = plane[::2] - pivot
        others = [frames[n + time // 2 * forward][index][time % 2 :: 2] - pivot for time in times]
        if index == 0:
            bobs = [bobbed(other, time % 2) for other, time in zip(others, times, strict=True)]
            searched = follow_own_parity(find_motion(bobbed(own, 0), bobs, times), times)
            conditions = cadence(own, others, times)
        subsampling = np.floor_divide(frames[n][0].shape, plane.shape)
        motions = (
            [reuse_motion(m, plane.shape, subsampling) for m in searched] if index else searched
        )
        name = network_name("deinterlace", preset, index > 0)
        results.append(plane.copy())
        results[-1][1::2] = pivot + missing_rows(name, own, others, times, motions, conditions)
    return results
