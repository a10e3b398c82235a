"""What a stream or a frame says of how to show it, besides its colour tags."""

import struct
from collections.abc import Mapping

from av.sidedata.sidedata import Type as SideData

from vsupscale._cli.media.colour import Hdr

_OF_FRAMES = {
    SideData.A53_CC: "closed captions inside the video",
    SideData.DYNAMIC_HDR_PLUS: "HDR10+ metadata",
    SideData.DOVI_METADATA: "Dolby Vision metadata",
    SideData.DYNAMIC_HDR_VIVID: "HDR Vivid metadata",
    SideData.AMBIENT_VIEWING_ENVIRONMENT: "the ambient viewing environment",
    SideData.STEREO3D: "the stereoscopic 3D layout",
    SideData.THREE_D_REFERENCE_DISPLAYS: "the second view of stereoscopic 3D",
    SideData.SPHERICAL: "the 360° projection",
    SideData.AFD: "the active format description (AFD)",
    SideData.PANSCAN: "pan and scan",
    SideData.ICC_PROFILE: "the colour profile",
    SideData.S12M_TIMECODE: "timecodes inside the video",
    SideData.LCEVC: "the LCEVC enhancement layer",
}
_OF_STREAMS = {
    "dovi_conf": _OF_FRAMES[SideData.DOVI_METADATA],
    "dynamic_hdr_smpte_2094_app5": "SMPTE 2094-50 HDR metadata",
}
_WHOLE_FRAME = 8  # in an active format description


def not_carried(of_frame: Mapping[SideData, bytes], of_stream: list[str]) -> list[str]:
    names = [
        name
        for kind, name in _OF_FRAMES.items()
        if kind in of_frame and not _says_nothing(kind, of_frame[kind])
    ]
    names += [_OF_STREAMS[kind] for kind in of_stream if kind in _OF_STREAMS]
    return [*dict.fromkeys(names)]


def _says_nothing(kind: SideData, data: bytes) -> bool:
    if kind == SideData.PANSCAN:  # all MPEG-2 has it: an id, a size, and then the offsets
        return not any(data[12:])
    if kind == SideData.STEREO3D:  # it begins with its type, of which 0 is 2D
        return not any(data[:4])
    return kind == SideData.AFD and data[0] == _WHOLE_FRAME


def margins(cropping: bytes | None) -> tuple[int, int, int, int]:
    """What the container hides at the left, top, right and bottom."""
    top, bottom, left, right = struct.unpack_from("<4I", cropping or bytes(16))
    return left, top, right, bottom


def static_hdr(of_frame: Mapping[SideData, bytes]) -> Hdr:
    light = of_frame.get(SideData.CONTENT_LIGHT_LEVEL)
    # AVMasteringDisplayMetadata: ten fractions, ending in the least and most light; two flags.
    display = of_frame.get(SideData.MASTERING_DISPLAY_METADATA, bytes(88))
    *terms, has_primaries, has_luminance = struct.unpack_from("22i", display)
    values = tuple(num / (den or 1) for num, den in zip(terms[::2], terms[1::2], strict=True))
    return Hdr(
        chromaticities=values[:8] if has_primaries else (),
        luminance=(values[9], values[8]) if has_luminance else (),
        light_level=struct.unpack_from("2I", light) if light else (),
    )
