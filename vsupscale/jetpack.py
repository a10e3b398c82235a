"""The plugin as a scaler for vs-jetpack, which must be installed."""

from typing import Any

import vapoursynth as vs

from vsupscale._clips import upscale

try:
    from vskernels import Scaler
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "vsupscale.jetpack needs vs-jetpack: pip install vsjetpack", name=error.name
    ) from error

__all__ = ["Upscaler"]


class Upscaler(Scaler):
    """A `vskernels.Scaler` that calls `vsupscale.upscale`.

    Keyword arguments, given here or to `scale`, are those of `upscale`:

        Upscaler(preset="fast").scale(clip, 1920, 1080, shift=(0, 0.25))
        vsscale.Rescale(clip, 720, Bilinear, upscaler=Upscaler(source_kernel="bilinear"))
    """

    # vs-jetpack sizes borders and masks by this; it is the radius of the base interpolation.
    _static_kernel_radius = 3

    def scale_function(self, clip: vs.VideoNode, **arguments: Any) -> vs.VideoNode:
        """Does the scaling. `Scaler` has turned the shift into `src_top` and `src_left`."""
        return upscale(clip, **arguments)
