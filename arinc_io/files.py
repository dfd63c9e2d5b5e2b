"""Reading and writing whole files, with errors that name them."""

import codecs
import os
import stat
import uuid
from collections.abc import Mapping
from pathlib import Path

from arinc_io.errors import FormatError, within

PathLike = str | os.PathLike[str]
MIB = 2**20


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise FormatError(f"{path!r} is not the name of a file")
    return Path(path)


def read_bytes(path: PathLike, limit_bytes: int = 1024 * MIB) -> bytes:
    pieces: list[bytes] = []
    try:
        with as_path(path).open("rb") as file:
            # A pipe or a device states no size, so the count goes on as it is read.
            stated, seen = os.fstat(file.fileno()).st_size, 0
            while max(stated, seen) <= limit_bytes and (piece := file.read(stated or MIB)):
                pieces.append(piece)
                seen += len(piece)
    except OSError as error:
        raise FormatError(f"{path}: cannot be read: {error.strerror}") from error
    if max(stated, seen) > limit_bytes:
        raise FormatError(f"{path}: is over {limit_bytes // MIB} MiB, the limit for such a file")
    return b"".join(pieces)


def read_text(path: PathLike, limit_bytes: int = 4 * MIB) -> str:
    data = read_bytes(path, limit_bytes)
    with within(path):
        return decode_text(data)


def decode_text(data: bytes) -> str:
    """Text as editors save it: UTF-8, UTF-16 with a byte-order mark, or else Windows-1252."""
    marked_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if marked_utf16 else ("utf-8-sig", "cp1252"):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise FormatError("is not text in UTF-8, marked UTF-16 or Windows-1252")


def check_writable(path: Path) -> None:
    """Refuse early what would fail only after the work is done."""
    try:
        if not path.parent.is_dir():
            raise FormatError(f"{path}: cannot be written: there is no folder {path.parent}")
        if not stat.S_ISREG(path.stat().st_mode):
            raise FormatError(f"{path}: cannot be written: it is not an ordinary file")
    except FileNotFoundError:
        pass
    except OSError as error:
        raise FormatError(f"{path}: cannot be written: {error.strerror}") from error


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write every file in full beside its place, and only then move them all in."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, data in contents.items():
            check_writable(path)
            target = path.resolve()  # a link stays a link
            drafts[path] = target.with_name(f".{uuid.uuid4().hex}.tmp")
            drafts[path].write_bytes(data)
            if target.exists():
                drafts[path].chmod(stat.S_IMODE(target.stat().st_mode))
        for path, draft in drafts.items():
            draft.replace(path.resolve())
    except OSError as error:
        raise FormatError(f"{path}: cannot be written: {error.strerror}") from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)
