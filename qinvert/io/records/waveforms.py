"""Read a record file in any format, or only its headers. Say what a file is if it is no record."""

from __future__ import annotations

import codecs
import hashlib
import re
import tempfile
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..._base import listing
from ..._errors import InputError
from ..text import InputFile
from .archives import is_archive, open_file_or_member, unpack, unpacked_files
from .installation import raise_if_import_failed
from .metadata_files import is_full_seed, is_miniseed, metadata_format
from .obspy_traces import is_knet, read_knet, read_with_obspy
from .sac import read_sac
from .strong_motion import read_strong_motion
from .traces import Trace

UNKNOWN_KIND = "no known format"
OFFICE_MEMBER = "[Content_Types].xml"
"""An xlsx or docx file is a zip archive that has this member."""
LONGEST_INTERVAL_S, LATEST_START_S = 1e6, 1e11
"""Values beyond these (12 days, and 3000 years from 1970) come from a damaged header."""
LONGEST_MESSAGE = 200
"""A library's message may quote much of the file, and it must fit in a cell of a table."""

HEAD_BYTES = 4000
"""Every format here shows itself this early."""
CONVERT = "Convert it to miniSEED or SAC"
UNPACK = "Unpack it first"


class Unreadable(Exception):
    """A file gives no traces. The message says why, of the file as "it"."""


class _NoRecord(ValueError):
    """A file is something other than a record. ``kind`` names it."""

    def __init__(self, problem: str, kind: str) -> None:
        super().__init__(problem)
        self.kind = kind


def read_traces(path: str, with_samples: bool) -> list[Trace]:
    """The channels of a file, of an archive, or of one member of an archive.

    Raises `Unreadable`, whatever is wrong with the file, and `ImportError` if a reader is broken.
    """
    try:
        source = open_file_or_member(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # ObsPy warns of harmless oddities in most real files
            if is_archive(source):
                traces = _read_archive(source, with_samples)
            else:
                traces = _read_file(source, with_samples, on_disk=Path(path).is_file())
        _check(traces)
    except InputError as error:
        raise Unreadable(str(error)) from None
    except MemoryError:  # a damaged header can ask for any amount, and must not stop the batch
        raise Unreadable("it needs more memory than there is, or its header is damaged") from None
    except Exception as error:  # damaged files make the libraries raise every kind
        raise_if_import_failed(error)
        message = " ".join(str(error).split())[:LONGEST_MESSAGE]
        raise Unreadable(message or type(error).__name__) from None
    # Headers are always read first, so the hash is not needed again with the samples.
    sha256 = "" if with_samples else hashlib.sha256(source.content).hexdigest()
    for index, trace in enumerate(traces):
        trace.file, trace.index, trace.sha256 = path, index, sha256
    return traces


def _check(traces: list[Trace]) -> None:
    if not traces:
        raise ValueError("it holds no traces")
    for trace in traces:
        if not (0 < trace.interval_s < LONGEST_INTERVAL_S and abs(trace.start) < LATEST_START_S):
            raise ValueError("its sampling rate or start time is not valid")


def other_kind(source: InputFile) -> str | None:
    """What a file is, if it is no record: a format such as PDF, or `UNKNOWN_KIND`.

    A record that is damaged, or in a format that is not read, still counts as a record.
    """
    if is_archive(source):
        return None
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _read_file(source, with_samples=False)
    except _NoRecord as error:
        return error.kind
    except Exception as error:  # `read_traces` will say what is wrong
        raise_if_import_failed(error)
        return None
    return None


def _read_archive(archive: InputFile, with_samples: bool) -> list[Trace]:
    on_disk = Path(archive.name).is_file()
    members = list(unpacked_files(archive.name).values()) if on_disk else unpack(archive)
    if [member.name for member in members] == [archive.name]:  # it was only compressed
        return _read_file(members[0], with_samples, on_disk=False)
    traces: list[Trace] = []
    other_kinds: Counter[str] = Counter()
    for member in members:
        if Path(member.name).name == OFFICE_MEMBER:
            raise ValueError("its format, Microsoft Office, holds no record")
        read = _read_archive if is_archive(member) else _read_file  # such an archive is damaged
        try:
            traces += read(member, with_samples)
        except _NoRecord as error:  # archives hold pictures and notes too
            other_kinds[error.kind] += 1
    if not traces:
        kinds = listing(f"{kind} ({count})" for kind, count in other_kinds.most_common())
        raise ValueError(f"it is an archive without records. Its files are: {kinds or 'none'}")
    return traces


def _read_file(source: InputFile, with_samples: bool, on_disk: bool = False) -> list[Trace]:
    """The quickest tests of format come first."""
    if not source.content:
        raise _NoRecord("it is empty", kind="empty")
    if not is_miniseed(source.content):
        traces = _read_own_formats(source, with_samples)
        if traces is not None:
            return traces
    if on_disk:
        traces = read_with_obspy(source.name, with_samples)
    else:
        with tempfile.TemporaryDirectory() as folder:  # many of ObsPy's readers take only a path
            copy = Path(folder, "record")
            copy.write_bytes(source.content)
            traces = read_with_obspy(str(copy), with_samples)
    if traces is None:
        raise _NoRecord("it is in no known record format", kind=UNKNOWN_KIND)
    return traces


def _read_own_formats(source: InputFile, with_samples: bool) -> list[Trace] | None:
    """The formats that have readers of our own. None leaves the file to ObsPy."""
    sac_trace = read_sac(source.content, with_samples)
    if sac_trace is not None:
        return [sac_trace]
    content = _without_byte_order_mark(source.content)
    _refuse_other_formats(content)
    if is_knet(content):
        return [read_knet(content, with_samples)]
    return read_strong_motion(content, Path(source.name).stem, with_samples)


def _refuse_other_formats(content: bytes) -> None:
    metadata = metadata_format(content)
    if metadata is not None and not is_full_seed(content):
        raise _NoRecord(f"it holds metadata in the format {metadata}, and no record", kind=metadata)
    unread = unread_format(content)
    if unread is None:
        return
    if unread.advice:
        raise ValueError(unread.problem)
    raise _NoRecord(unread.problem, kind=unread.name)


def _without_byte_order_mark(content: bytes) -> bytes:
    """Plain UTF-8, if an editor saved the text as UTF-16 or with a mark."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    return content.removeprefix(codecs.BOM_UTF8)


@dataclass(frozen=True)
class UnreadFormat:
    """``pattern`` matches the start of a file. Without ``advice``, the file holds no record."""

    name: str
    pattern: bytes
    advice: str = ""

    @property
    def problem(self) -> str:
        """What is wrong with such a file, as "it"."""
        if self.advice:
            return f"its format, {self.name}, is not read. {self.advice}"
        return f"its format, {self.name}, holds no record"


def _in_text(phrase: bytes) -> bytes:
    """A pattern for a phrase on the first lines of text, in any case."""
    return rb"(?i)[^\x00]*?" + phrase


def _on_first_line(phrase: bytes) -> bytes:
    return rb"(?i)[^\x00\r\n]*?" + phrase


UNREAD_FORMATS = (
    # Spectra, which come with the records.
    UnreadFormat("CSMIP V3 (response spectra)", rb"(?i)Response and Fourier amplitude spectra"),
    UnreadFormat("COSMOS V3 (response spectra)", _on_first_line(rb"spectr[^\r\n]*\(Format v")),
    UnreadFormat("SMC response spectra", rb"(?i)5 RESPONSE SPECTRA"),
    UnreadFormat("SMC Fourier spectra", rb"(?i)6 FOURIER AMPLITUDE SPECTR"),
    UnreadFormat("ESM response spectrum", rb"(?s)EVENT_NAME:.*DATA_TYPE:[^\r\n]*SPECTRUM"),
    UnreadFormat("GeoNet V3A (response spectra)", _on_first_line(rb"spectr[^\r\n]*GNS Science")),
    # Records in other formats.
    UnreadFormat("USC Volume 1", _on_first_line(rb"OF UNCORRECTED ACCELEROGRAM DATA OF"), CONVERT),
    UnreadFormat("BHRC (Iran)", rb"\* VOL\d", CONVERT),
    UnreadFormat("CWA ASCII (Taiwan)", rb"#Earthquake Information", CONVERT),
    UnreadFormat("UNAM ASA (Mexico)", _in_text(rb"ARCHIVO ESTANDAR DE ACELERACION"), CONVERT),
    UnreadFormat("RENADIC (Chile)", _in_text(rb"UNIVERSIDAD DE CHILE - RENADIC"), CONVERT),
    UnreadFormat("AFAD ASCII (Türkiye)", _on_first_line(rb"MOTION RECORDS OF TURKIYE"), CONVERT),
    UnreadFormat("ISESD (Europe)", rb"(?s)\s*file:[^\x00]*earthquake code:", CONVERT),
    UnreadFormat("HDF5 or ASDF", rb"\x89HDF\r\n", CONVERT),
    UnreadFormat("miniSEED 3", rb"MS\x03", "Convert it to miniSEED 2 or SAC"),
    UnreadFormat("NetCDF", rb"CDF[\x01\x02\x05]", CONVERT),
    UnreadFormat("MATLAB", rb"MATLAB \d\.\d MAT-file", CONVERT),
    UnreadFormat("NumPy", rb"\x93NUMPY", CONVERT),
    UnreadFormat("Python pickle", rb"(?s)\x80[\x02-\x05].{0,20}obspy", CONVERT),
    # Other archives.
    UnreadFormat("7z", rb"7z\xbc\xaf\x27\x1c", UNPACK),
    UnreadFormat("RAR", rb"Rar!\x1a\x07", UNPACK),
    UnreadFormat("Zstandard", rb"\x28\xb5\x2f\xfd", UNPACK),
    UnreadFormat("Unix compress (.Z)", rb"\x1f\x9d[\x89-\x90]", UNPACK),
    UnreadFormat("LHA", rb"(?s)..-lh\d-", UNPACK),
    # Documents.
    UnreadFormat("PDF", rb"%PDF-"),
    UnreadFormat("PostScript", rb"%!PS"),
    UnreadFormat("PNG", rb"\x89PNG\r\n"),
    UnreadFormat("JPEG", rb"(?s)\xff\xd8\xff.{3}(JFIF|Exif)"),
    UnreadFormat("GIF", rb"GIF8[79]a"),
    UnreadFormat("Microsoft Office", rb"\xd0\xcf\x11\xe0\xa1\xb1"),
    UnreadFormat("Git LFS pointer", rb"version https://git-lfs", "Fetch the file that it names"),
    UnreadFormat("HTML", rb"(?i)\s*<(!doctype html|html)"),
    UnreadFormat("XML", rb"\s*<\?xml"),
    UnreadFormat("JSON", rb'\s*(\[\s*)?\{\s*"'),
)
"""The first that matches names the file."""


def unread_format(content: bytes) -> UnreadFormat | None:
    """The format of a file, if it is one of these."""
    head = content[:HEAD_BYTES]
    return next((known for known in UNREAD_FORMATS if re.match(known.pattern, head)), None)
