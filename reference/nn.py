"""Networks of 3 x 3 layers, in floats. A table is as reference.tables reads it."""

import numpy as np

LEAK = 0.1
STEP = 1 / 64  # of the plugin's activations
LIMIT = 3276 * STEP


def run_layers(table, features, conditions):
    """Inputs that are not given are zero."""
    count = int(table["layers"][0])
    for n in range(count):
        gains = (table[f"gains{n}"] @ conditions)[: len(features), None, None]
        padded = np.pad(gains * features.clip(-LIMIT, LIMIT), [(0, 0), (1, 1), (1, 1)], "edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (1, 2))
        filters = table[f"filters{n}"][: len(features)]
        features = np.einsum("iyxvu,ivuo->oyx", windows, filters, optimize=True)
        features += (table[f"biases{n}"] @ conditions)[:, None, None]
        if n < count - 1:
            features = np.maximum(features, LEAK * features)
    return features


def pixel_unshuffle(plane):
    """Each 2 x 2 block's upper left, upper right, lower left and lower right, as four channels."""
    return np.array([plane[v::2, u::2] for v, u in np.ndindex(2, 2)])


def pixel_shuffle(phases):
    height, width = phases.shape[1:]
    return phases.reshape(2, 2, height, width).transpose(2, 0, 3, 1).reshape(2 * height, -1)
