"""Colour tags. Matrix, primaries and transfer are numbered as in H.273, by both programs."""

from dataclasses import dataclass, replace

import vapoursynth as vs

UNSPECIFIED = 2
SITINGS = ("left", "center", "topleft", "top", "bottomleft", "bottom")

_SHARED_NAMES = {1: "bt709", 6: "smpte170m", 7: "smpte240m"}
_MATRICES = _SHARED_NAMES | {0: "rgb", 4: "fcc", 5: "bt470bg", 9: "bt2020nc", 10: "bt2020c"}
_PRIMARIES = _SHARED_NAMES | {4: "bt470m", 5: "bt470bg", 9: "bt2020", 12: "smpte432"}
_TRANSFERS = _SHARED_NAMES | {13: "iec61966-2-1", 16: "smpte2084", 18: "arib-std-b67"}
_HDR_TRANSFERS = (16, 18)


@dataclass(frozen=True)
class Hdr:
    """Static HDR metadata. Each part is empty if the source lacks it."""

    chromaticities: tuple[float, ...] = ()  # x and y of red, green, blue and white
    luminance: tuple[float, ...] = ()  # the display's maximum and minimum, in cd/m²
    light_level: tuple[int, ...] = ()  # MaxCLL and MaxFALL

    def x265_parameters(self) -> str:
        parameters = []
        if self.chromaticities and self.luminance:
            xy = [round(value * 50000) for value in self.chromaticities]
            levels = [round(value * 10000) for value in self.luminance]
            display = "G({2},{3})B({4},{5})R({0},{1})WP({6},{7})L({8},{9})".format(*xy, *levels)
            parameters.append(f"master-display={display}")
        if self.light_level:
            parameters.append("max-cll={},{}".format(*self.light_level))
        return ":".join(parameters)


@dataclass(frozen=True)
class Colour:
    matrix: int
    primaries: int
    transfer: int
    full_range: bool
    siting: int  # as _ChromaLocation
    hdr: Hdr

    @property
    def is_hdr(self) -> bool:
        return self.transfer in _HDR_TRANSFERS

    def as_rgb(self) -> "Colour":
        return replace(self, matrix=vs.MATRIX_RGB, full_range=True)

    def as_yuv(self) -> "Colour":
        """What RGB with these tags becomes in a video."""
        wide = self.primaries == vs.PRIMARIES_BT2020
        matrix = vs.MATRIX_BT2020_NCL if wide else vs.MATRIX_BT709
        return replace(self, matrix=matrix, full_range=False, siting=vs.CHROMA_LEFT)

    def as_jpeg(self) -> "Colour":
        """JPEG has no tags: every reader assumes these."""
        return replace(self, matrix=vs.MATRIX_BT470_BG, full_range=True, siting=vs.CHROMA_CENTER)

    def ffmpeg_options(self, subsampled: bool) -> list[str]:
        """Before an input, these tag its frames without converting them."""
        options = ["-color_range", "pc" if self.full_range else "tv"]
        for flag, names, value in (
            ("-colorspace", _MATRICES, self.matrix),
            ("-color_primaries", _PRIMARIES, self.primaries),
            ("-color_trc", _TRANSFERS, self.transfer),
        ):
            if value != UNSPECIFIED:
                options += [flag, names.get(value, str(int(value)))]
        if subsampled:
            options += ["-chroma_sample_location", SITINGS[self.siting]]
        return options


def assumed_matrix(width: int, height: int) -> int:
    """The matrix that players take untagged video of this size to have."""
    if width > 1024 or height > 576:
        return int(vs.MATRIX_BT709)
    return int(vs.MATRIX_BT470_BG if height in (288, 576) else vs.MATRIX_ST170_M)


def has_blanking_lines(width: int, height: int) -> bool:
    """Whether this is PAL with lines from above the picture, as IMX and capture cards store it."""
    return width in (702, 704, 720, 768) and 576 < height <= 625
