"""The released names. Scripts pass arguments by position, so a signature grows only at its end."""

import pytest
import vapoursynth as vs

SIZE = "clip width height format factor"
SOURCE = "source_kernel noise filter_param_a filter_param_b"
WINDOW = "src_left src_top src_width src_height"
RELEASED = {
    "Upscale": f"{SIZE} preset strength antiring {SOURCE} {WINDOW} radius",
    "SelfExamples": f"{SIZE} steps patch window texture {WINDOW}",
    "Layered": f"{SIZE} beta neighbours window antiring {SOURCE} {WINDOW}",
    "EdgeStats": f"{SIZE} iterations {SOURCE} {WINDOW}",
    "SiSS": f"{SIZE} threshold sigma_p sigma_l {SOURCE} {WINDOW}",
    "Induce": f"clip source mode iterations {SOURCE} {WINDOW}",
    "FilterBank": "clip ratio",
    "Deinterlace": "clip tff double_rate preset",
    "Denoise": "clip strength radius preset noise",
}


@pytest.mark.parametrize("name", RELEASED)
def test_each_argument_keeps_its_name_and_place(name):
    signature = getattr(vs.core.vsupscale, name).signature
    released = RELEASED[name].split()
    assert [entry.split(":")[0] for entry in signature.split(";")][: len(released)] == released
