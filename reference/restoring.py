"""What Deinterlace and Denoise share: a network that lets offers through, and corrects the rest."""

import numpy as np

from reference.nn import run_layers
from reference.tables import read_weights


def squashed(units):
    return (4 * units.clip(-1, 1) + 2 * units.clip(-6, 6) + units) / 8


def decided(name, inputs, conditions, mask, scale, base, offers):
    """The change, by phase. `base` and each of the offers have a plane for each phase."""
    answers = run_layers(read_weights(name), np.array(inputs), conditions)
    gates, corrections = answers[: 1 + len(offers), None].clip(0, 1), answers[1 + len(offers) :]
    return mask * (1 - gates[0]) * (base + (gates[1:] * offers).sum(0) + scale * corrections)


def network_name(method, preset, is_chroma):
    smaller = {"fast": "fast", "balanced": "fast", "best": "balanced"}
    return f"{smaller[preset] if is_chroma else preset}_{method}"
