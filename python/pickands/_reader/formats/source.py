"""The bytes of a file or a stream, unpacked if they are compressed."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterator
from typing import IO, BinaryIO, NamedTuple, TypeAlias

from ..._base.limits import MAX_LINE_LENGTH
from ..budget import Budget, long_line
from ..options import Options, listed
from . import damage

Source: TypeAlias = str | os.PathLike[str] | BinaryIO

_ZIP = b"PK\x03\x04"
_NETCDF = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
_COMPRESSED = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook; save it as xlsx or CSV",
    b"%PDF": "a PDF document; export the table as CSV or xlsx",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard; unpack it first",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it first",
    b"Rar!\x1a": "a RAR archive; unpack it first",
}
#: What downloads hold beside their tables, and what Windows, macOS, Office and Spark leave there.
_NO_TABLE = re.compile(
    r"(?:.*/)?(?:\.[^/]*|[^/]*(?:read_?me|lies_?mich|lisez|licen[cs]e|metadat|disclaimer)[^/]*"
    r"|e?h?thumbs\w*\.db|desktop\.ini|icon\r|~\$[^/]*|_(?:success|committed|started)\w*|__macosx/.*"
    r"|[^/]*(?:\.(?:crc|lnk|url)|:zone\.identifier)"
    r"|(?:stations|sources|elements)\.txt|[^/]*\.(?:pdf|html?|xml|json|geojson|md|docx?|png|jpe?g))",
    re.IGNORECASE,
)
#: No encoding has more than four bytes a character, so this many must hold the end of a line.
_BLOCK = 4 * MAX_LINE_LENGTH + 8
#: More than this is measured before it is kept, so that a small file cannot fill the memory.
_UNMEASURED = 2**26
_MAX_DEPTH = 3


class File(NamedTuple):
    """A file that is neither compressed nor an archive of others."""

    #: Its path inside an archive, or "".
    member: str
    data: bytearray


def files(source: Source, budget: Budget, options: Options) -> Iterator[File]:
    """The file itself, or the tables that it holds."""
    if hasattr(source, "read"):
        data = _read(source, budget)  # type: ignore[arg-type]
    else:
        with open(os.fspath(source), "rb") as stream:
            budget.check_bytes(os.fstat(stream.fileno()).st_size)
            data = _read(stream, budget)
    return _unpacked(File("", data), budget, options, 0)


def is_workbook(data: bytearray) -> bool:
    """Whether an unpacked file is a workbook, the one kind of zip archive that stays whole."""
    return data.startswith(_ZIP)


def is_parquet(data: bytearray) -> bool:
    """Whether a file is in Parquet."""
    return data.startswith(b"PAR1") and (data.endswith(b"PAR1") or data[4:5] == b"\x15")


def is_netcdf(data: bytearray) -> bool:
    """Whether a file is in NetCDF, or in the HDF5 that holds its newer form."""
    return data.startswith(_NETCDF)


def _unpacked(file: File, budget: Budget, options: Options, depth: int) -> Iterator[File]:
    members = _members(file, options)
    if members is None:
        budget.spend_bytes(len(file.data))
        yield file
        return
    if depth == _MAX_DEPTH:
        raise ValueError("The file has archives within archives; unpack it first.")
    if depth and file.data.startswith(
        _ZIP
    ):  # A zip archive inside another is held while it is read.
        budget.spend_bytes(len(file.data))
    empty: list[str] = []
    for name, opener in members:
        if (data := _unpack(opener, budget)) or len(empty) + 1 == len(members):
            yield from _unpacked(File(name, data), budget, options, depth + 1)
        else:
            empty.append(name)
    if empty:
        options.note(f"Passed over {listed(empty)} in the archive, as empty.")


def _members(file: File, options: Options) -> list[tuple[str, Callable[[], IO[bytes]]]] | None:
    """The name of each file inside, and a way to open it; None if ``file`` holds no others."""
    data = file.data
    for start, module in _COMPRESSED.items():
        if re.match(start, data):
            unpacker = importlib.import_module(module)
            return [(file.member, lambda: unpacker.open(io.BytesIO(data)))]  # noqa: B023
    found: list[tuple[str, Callable[[], IO[bytes]]]]
    with _damage_reported():
        if data.startswith(_ZIP):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if any(name.endswith("workbook.xml") for name in archive.namelist()):
                return None
            entries = [entry for entry in archive.infolist() if not entry.is_dir()]
            found = [(e.filename, lambda e=e: archive.open(e)) for e in entries]  # type: ignore[misc]
        elif bytes(data[257:263]) in (b"ustar\0", b"ustar ") and 0 in data[:257]:
            tar = tarfile.TarFile(fileobj=io.BytesIO(data))
            found = [(e.name, lambda e=e: tar.extractfile(e)) for e in tar if e.isfile()]  # type: ignore[misc]
        else:
            return None
    if any(name in ("mimetype", "[Content_Types].xml") for name, _ in found):
        raise ValueError("The file is a document but no xlsx workbook; save it as xlsx or CSV.")
    tables = [member for member in found if not _NO_TABLE.fullmatch(member[0][-300:])]
    others = listed(name for name, _ in found if _NO_TABLE.fullmatch(name[-300:]))
    if not tables:
        raise ValueError(f"The archive holds no table{', only ' if others else ''}{others}.")
    if others:
        options.note(f"Passed over {others} in the archive.")
    return sorted(tables, key=lambda member: member[0])


def _unpack(opener: Callable[[], IO[bytes]], budget: Budget) -> bytearray:
    def blocks() -> Iterator[bytes]:
        with _damage_reported(), opener() as stream:
            while block := stream.read(_BLOCK):
                yield block

    data, size = bytearray(), 0
    for block in _checked(blocks(), budget, "Unpacked, the file is"):
        size += len(block)
        if size <= _UNMEASURED:
            data += block
    if size > len(data):
        data.clear()
        for block in blocks():
            data += block
    return data


def _read(stream: BinaryIO, budget: Budget) -> bytearray:
    data = bytearray()
    for block in _checked(iter(lambda: stream.read(_BLOCK) or b"", b""), budget, "The file is"):
        data += block
    return data


def _checked(blocks: Iterator[bytes], budget: Budget, subject: str) -> Iterator[bytes]:
    """``blocks``, refused as soon as they are known to be past a limit, or of no use."""
    size, is_text = 0, True
    for block in blocks:
        if not isinstance(block, bytes):
            raise TypeError('The stream gives text; open it in binary mode, with "rb".')
        if not size:
            is_text = not block.startswith((_ZIP, b"PAR1", *_NETCDF))
            for start, kind in _OTHER_KINDS.items():
                if block.startswith(start):
                    raise ValueError(f"The file is {kind}.")
        size += len(block)
        budget.check_bytes(size, subject)
        if is_text and len(block) == _BLOCK and b"\n" not in block and b"\r" not in block:
            raise long_line()
        yield block


def _damage_reported() -> contextlib.AbstractContextManager[None]:
    return damage.reported(
        "The archive is damaged, cut short or locked by a password",
        "Get it again, or unpack it yourself.",
    )
