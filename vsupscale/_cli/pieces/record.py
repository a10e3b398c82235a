"""job.json: which job the pieces belong to. docs/long-jobs.md describes the format."""

import hashlib
import json
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path
from typing import Any

from vsupscale._cli.arguments import Rectangle
from vsupscale._cli.job import Job
from vsupscale._cli.pieces.limits import encoder_words
from vsupscale._cli.pixels import planar_formats
from vsupscale._cli.reading.scan import Kind, Scan
from vsupscale._cli.reading.survey import Survey
from vsupscale._cli.writing.user_options import UserOptions

FORMAT = 1
# These say where and how the work is done, not what the frames are.
_NOT_RECORDED = "command input output overwrite resume cluster to device cuts_bars ffmpeg_options"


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
            if not isinstance(record.options, dict) or not isinstance(record.video, dict):
                raise TypeError
            record.survey()
        except (ValueError, LookupError, TypeError, ZeroDivisionError) as error:
            raise Unreadable("has a damaged job.json") from error
        return record

    def survey(self) -> Survey:
        """Later pieces go by what was found for the first, however a later release would look."""
        scan, part, sar = (self.findings[name] for name in ("scan", "between_bars", "sar"))
        return Survey(
            scan and Scan(Kind(scan["kind"]), scan["field_based"], scan["partly_interlaced"]),
            part and Rectangle(*part),
            sar and Fraction(sar),
        )

    def mismatch(self, source_sha256: str, options: Namespace) -> str | None:
        """What keeps this job from using the pieces."""
        if source_sha256 != self.source_sha256:
            return "another source"
        given = _recorded_options(options)
        changed = [
            f"--{name} {self.options[name]}" if name in self.options else f"no --{name}"
            for name in sorted(given.keys() | self.options.keys())
            if given.get(name) != self.options.get(name)
        ]
        if encoder_words(UserOptions(options.ffmpeg_options)) != self.encoder_options:
            changed.append(" ".join(["--", *map(str, self.encoder_options or ["nothing"])]))
        return f"other options ({', '.join(changed)})" if changed else None


def record_of(job: Job, found: Survey, source_sha256: str, options: Namespace) -> Record:
    scan, picture = found.scan, job.picture
    findings = {
        "scan": scan
        and {
            "kind": str(scan.kind),
            "field_based": scan.field_based,
            "partly_interlaced": scan.is_partly_interlaced,
        },
        "between_bars": found.between_bars and [*found.between_bars],
        "sar": found.sar and str(found.sar),
    }
    video = {
        "frames": job.clip().num_frames,
        "width": picture.shape.width,
        "height": picture.shape.height,
        "pixel_format": planar_formats()[picture.layout],
        "full_range": picture.colour.full_range,
        "matrix": int(picture.colour.matrix),
        "encoder": job.encoder.name,
    }
    given, words = _recorded_options(options), encoder_words(job.user)
    return Record(version("vsupscale"), source_sha256, given, words, findings, video)


def digest_of(files: Iterable[Path]) -> str:
    """Of all their bytes: a name or a date may change, and a size may stay."""
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            hashlib.file_digest(file, lambda: digest)
    return digest.hexdigest()


def _recorded_options(options: Namespace) -> dict[str, Any]:
    """An option that is not given is left out, so that a later release may add any."""
    given = vars(options) | ({"crop": "auto"} if options.cuts_bars else {})
    kept = {
        name.replace("_", "-"): value
        for name, value in given.items()
        if value is not None and value is not False and name not in _NOT_RECORDED.split()
    }
    plain: dict[str, Any] = json.loads(json.dumps(kept, default=str))
    return plain
