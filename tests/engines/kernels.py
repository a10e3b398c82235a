"""Calls each engine alone, through the plugin's private function."""

from itertools import pairwise

import numpy as np
import vapoursynth as vs

from reference.motion import BLOCK, STEPS, Motion
from reference.nn import STEP
from tools.observing import unpacked

# On both sides of every vector's, tile's and chunk's end.
WIDTHS = [1, 3, 4, 5, 7, 8, 9, 15, 16, 17, 31, 32, 33, 47, 48, 49, 95, 96, 97, 143, 145, 193]
LANDING_UNIT = 1 << 13


def floats(*arrays):
    return np.concatenate([np.ravel(array) for array in arrays]).astype(np.float32).tobytes()


def run(task, shape, **arguments):
    answer = vs.core.vsupscale.Internal(task, height=shape[0], width=shape[1], **arguments)
    return answer["results"] if isinstance(answer, dict) else answer


def layers(table, inputs, conditions, mask=1):
    shape = inputs.shape[1:]
    steps = np.pad(np.rint(inputs / STEP).astype(np.int16), [(0, len(inputs) % 2), (0, 0), (0, 0)])
    pairs = np.moveaxis(steps.reshape(-1, 2, *shape), 1, 3).tobytes()
    given = {"table": floats(*table.values()), "conditions": floats(conditions)}
    features = floats(np.broadcast_to(mask, shape)) + pairs
    return unpacked(run("layers", shape, features=features, **given))


def motion(own, others, times):
    """Each neighbour's Motion, and for an even size its difference, cosine and sine.

    A time of 0 stands for one that is not present, and an odd time for the other field.
    """
    given = {"planes": [floats(plane) for plane in (own, *others)], "times": floats(times)}
    results = run("motion", own.shape, count=len(others), **given)
    vectors, *rows = [results] if isinstance(results, bytes) else results
    blocks = -(-np.array(own.shape) // BLOCK)
    vectors = np.frombuffer(vectors, np.int32).reshape(*blocks, len(others), 4)
    motions = [Motion(v[..., 1::-1], v[..., 2], v[..., 3]) for v in np.moveaxis(vectors, 2, 0)]
    if not rows:
        return motions, None
    shorts = np.ascontiguousarray(unpacked(rows[0])).view(np.int16)
    warps = [
        (
            np.stack([upper, lower], 1).reshape(own.shape) / STEPS,
            landing[:, ::2] / LANDING_UNIT,
            landing[:, 1::2] / LANDING_UNIT,
        )
        for upper, lower, landing in shorts.reshape(len(others), 3, *shorts.shape[1:])
    ]
    return motions, warps


def random_table(channels, random, scale=1):
    table = {"layers": np.array([len(channels) - 1])}
    for n, (inputs, outputs) in enumerate(pairwise(channels)):
        table[f"channels{n}"] = np.array([inputs, outputs])
        table[f"filters{n}"] = (
            random.normal(size=(inputs, 3, 3, outputs)) * scale / (9 * inputs) ** 0.5
        )
        table[f"gains{n}"] = np.eye(1, 8) + random.normal(size=(inputs, 8)) * 0.05
        table[f"biases{n}"] = random.normal(size=(outputs, 8)) * 0.2
    return table


def layer_cases():
    """Tables, inputs, conditions and masks."""
    random = np.random.default_rng(0)
    for n, width in enumerate(WIDTHS):
        channels = [(5, 12, 4), (16, 8, 20, 8), (3, 4)][n % 3]
        shape = 1 + n % 11, width
        inputs = np.rint(random.normal(size=(channels[0], *shape)) * 3 / STEP) * STEP
        mask = random.random(shape) < (0.004 if width > 90 else 1)
        yield random_table(channels, random), inputs, random.normal(size=8), mask


def motion_cases():
    """Pictures, their neighbours, and those's times."""
    random = np.random.default_rng(0)
    for n, width in enumerate([1, 2, 14, 16, 17, 18, 30, 32, 34, 63, 64, 66, 98, 130]):
        height, times = [2, 16, 26, 7, 40][n % 5], [[1], [-1, 2], [-2, -1, 1]][n % 3]
        knots = random.normal(size=(height // 4 + 8, width // 4 + 8)) * [50, 400][n % 7 == 6]
        scene = knots.repeat(4, 0).repeat(4, 1)

        def view(time, scene=scene, shape=(height, width)):
            part = scene[8 + time :, 12 - 3 * time :][: shape[0], : shape[1]]
            return np.rint(32 * (part + random.normal(size=shape) * 3 + 2 * time)) / 32

        yield view(0), [view(time) for time in times], times


def every_case():
    """What the engines give for all the cases, in whichever build is loaded."""
    return [layers(*case) for case in layer_cases()], [motion(*case) for case in motion_cases()]
