"""The plugin as a scaler and a deinterlacer for vs-jetpack, which must be installed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import vapoursynth as vs

from vsupscale._clips import upscale

try:
    from vsaa.deinterlacers import Deinterlacer as _Deinterlacer
    from vskernels import Scaler
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "vsupscale.jetpack needs vs-jetpack: pip install vsjetpack", name=error.name
    ) from error

__all__ = ["Deinterlacer", "Upscaler"]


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


@dataclass
class Deinterlacer(_Deinterlacer):
    """A `vsaa.Deinterlacer` that calls `core.vsupscale.Deinterlace`.

    Deinterlacer(preset="fast").bob(clip, tff=True)
    Deinterlacer(double_rate=False).deinterlace(clip)
    """

    preset: str = "balanced"

    _static_kernel_radius = 2

    def get_deint_args(self, **kwargs: Any) -> dict[str, Any]:
        """The filter's arguments besides `tff` and `double_rate`. Those of the call win."""
        return {"preset": self.preset} | kwargs

    @property
    def _deinterlacer_function(self) -> Callable[..., vs.VideoNode]:
        function: Callable[..., vs.VideoNode] = vs.core.vsupscale.Deinterlace
        return function

    def _interpolate(
        self, clip: vs.VideoNode, tff: bool, double_rate: bool, dh: bool, **kwargs: Any
    ) -> vs.VideoNode:
        arguments = self.get_deint_args(**kwargs)
        return self._deinterlacer_function(clip, tff=tff, double_rate=double_rate, **arguments)
