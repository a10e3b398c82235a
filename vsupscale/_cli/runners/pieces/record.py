"""job.json: which job the pieces belong to. docs/long-jobs.md describes the format."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields, replace
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_origin

import vapoursynth as vs

from vsupscale._cli.media.geometry import Rectangle
from vsupscale._cli.media.pixel_format import planar_names
from vsupscale._cli.options import Options
from vsupscale._cli.plan.job import Job
from vsupscale._cli.runners.pieces.limits import encoder_words
from vsupscale._cli.source.cadence import THREE_TWO, TWO_TWO
from vsupscale._cli.source.scan import Kind, Scan
from vsupscale._cli.source.script import is_script
from vsupscale._cli.source.survey import Survey

FORMAT = 1


class Unreadable(Exception):
    """Says why, in words that follow the folder's name."""


@dataclass(frozen=True)
class Record:
    release: str
    source_sha256: str
    options: dict[str, Any]
    encoder_options: list[str]
    findings: dict[str, Any]
    video: dict[str, Any]

    def to_json(self) -> bytes:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=2).encode() + b"\n"

    @classmethod
    def from_json(cls, data: bytes) -> "Record":
        try:
            stored = json.loads(data)
            if stored["format"] > FORMAT:
                raise Unreadable(f"has format {stored['format']}, which needs a later release")
            record = cls(**{each.name: stored[each.name] for each in fields(cls)})
            for each in fields(cls):
                _checked(getattr(record, each.name), get_origin(each.type) or each.type)
            for word in record.encoder_options:
                _checked(word, str)
            record.survey()
        except (ValueError, LookupError, TypeError, ArithmeticError, RecursionError) as error:
            raise Unreadable("has a damaged job.json") from error
        return record

    def survey(self) -> Survey:
        """Later pieces go by what was found for the first, however a later release would look."""
        scan, part, sar = (self.findings[name] for name in ("scan", "between_bars", "sar"))
        return Survey(
            None if scan is None else _scan(_checked(scan, dict)),
            None if part is None else Rectangle(*_counts(part)),
            None if sar is None else _ratio(sar),
        )

    def with_its_filters(self, options: Options) -> Options:
        """A job goes on with the deinterlacer that it began with, unless another is asked for."""
        if self._options.get("deinterlacer") != "bwdif" or options.deinterlacer:
            return options
        return replace(options, deinterlacer="bwdif")

    @property
    def _options(self) -> dict[str, Any]:
        """Release 0.1.0 had no deinterlacer but bwdif, and did not name it."""
        return ({"deinterlacer": "bwdif"} if "deinterlace" in self.options else {}) | self.options

    def mismatch(self, source_sha256: str, options: Options) -> str | None:
        """What keeps this job from using the pieces."""
        if source_sha256 != self.source_sha256:
            return "another source" + ", or from before the script changed" * is_script(
                options.input
            )
        given, stored = _recorded_options(options), self._options
        changed = [
            f"--{name} {stored[name]}" if name in stored else f"no --{name}"
            for name in sorted(given.keys() | stored.keys())
            if given.get(name) != stored.get(name)
        ]
        if encoder_words(options.ffmpeg) != self.encoder_options:
            changed.append(" ".join(["--", *map(str, self.encoder_options or ["nothing"])]))
        return f"other options ({', '.join(changed)})" if changed else None


def _checked(value: Any, kind: Any) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value


def _counts(values: object) -> list[int]:
    if any(_checked(each, int) < 0 for each in _checked(values, list)):
        raise ValueError
    return [*_checked(values, list)]


def _ratio(text: object) -> Fraction:
    numerator, _, denominator = _checked(text, str).partition("/")
    if (ratio := Fraction(int(numerator), int(denominator or 1))) <= 0:
        raise ValueError
    return ratio


def _scan(stored: dict[str, Any]) -> Scan:
    """What the first release did not look for is taken as not found."""
    parts = tuple((first, end) for first, end in map(_counts, stored.get("video_parts", [])))
    repeats, ends = stored.get("frame_repeats", 0), [n for part in parts for n in part]
    if repeats not in (0, THREE_TWO, TWO_TWO) or ends != sorted(set(ends)):
        raise ValueError
    return Scan(
        Kind(stored["kind"]),
        int(vs.FieldBased(_checked(stored["field_based"], int))),
        _checked(stored["partly_interlaced"], bool),
        follows_tags=_checked(stored.get("follows_tags", False), bool),
        frame_repeats=_checked(repeats, int),
        video_parts=parts,
    )


def record_of(job: Job, source_sha256: str) -> Record:
    found, scan, chain = job.survey, job.survey.scan, job.chain
    findings = {
        "scan": scan
        and {
            "kind": str(scan.kind),
            "field_based": scan.field_based,
            "partly_interlaced": scan.is_partly_interlaced,
            "follows_tags": scan.follows_tags,
            "frame_repeats": scan.frame_repeats,
            "video_parts": scan.video_parts,
        },
        "between_bars": found.between_bars and [*found.between_bars],
        "sar": found.sar and str(found.sar),
    }
    video = {
        "frames": job.clip().num_frames,
        "width": chain.shape.width,
        "height": chain.shape.height,
        "pixel_format": planar_names()[chain.pixel_format],
        "full_range": chain.colour.full_range,
        "matrix": int(chain.colour.matrix),
        "encoder": job.encoder.name,
    }
    given, words = _recorded_options(job.options), encoder_words(job.user)
    return Record(version("vsupscale"), source_sha256, given, words, findings, video)


def digest_of(files: Iterable[Path]) -> str:
    """Of all their bytes: a name or a date may change, and a size may stay."""
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def _recorded_options(options: Options) -> dict[str, Any]:
    """Those that shape the frames, under keys that may never change.

    An option that is not given is left out, so that a later release may add any.
    """
    given = {
        "factor": options.factor,
        "width": options.width,
        "height": options.height,
        "crop": "auto" if options.cuts_bars else options.crop and [*options.crop],
        "fps": options.fps and str(options.fps),
        "sar": options.sar and str(options.sar),
        "dar": options.dar and str(options.dar),
        "fit": options.fit and "{}x{}".format(*options.fit),
        "pad": options.pad or None,
        "start": options.start or None,
        "end": options.end,
        "title": options.title,
        "depth": options.depth,
        "method": options.method,
        "field-order": options.field_order,
        "deinterlace": options.deinterlace,
        "deinterlacer": options.chosen_deinterlacer,
        "denoise": options.denoise and [*options.denoise],
        **{name.replace("_", "-"): value for name, value in options.filter_arguments.items()},
    }
    return {key: value for key, value in given.items() if value is not None}
