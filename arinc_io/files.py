"""Reading and writing whole files, with errors that name them."""

import codecs
import os
import re
import stat
import uuid
from collections.abc import Mapping
from pathlib import Path

from arinc_io.errors import FormatError, within

PathLike = str | os.PathLike[str]
MIB = 2**20

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # it begins as UTF-16's does
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UTF16_START = re.compile(rb"((?:[\t-~]\0){4})|(?:\0[\t-~]){4}")
_CODE_PAGE = re.compile(
    rb"""<\?xml[^>]*encoding=["'](windows-125[0-8]|iso-8859-(?:[2-9]|1[3-6]))["']""", re.I
)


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
    """Decode text in any encoding that editors save, and end every line with a line feed alone."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            # Files joined end to end have a mark at each joint, and DOS ends one with Ctrl-Z.
            text = text.replace("\N{BYTE ORDER MARK}", "").removesuffix("\x1a")
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise FormatError("is not text in UTF-8, UTF-16 or Windows-1252: save it as UTF-8")


def _encodings(data: bytes) -> tuple[str, ...]:
    """List the encodings to try.

    A byte order mark outranks a declaration, and so does valid UTF-8, since files declare wrongly.
    """
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return (encoding,)
    if unmarked := _UTF16_START.match(data):
        return ("utf-16-le" if unmarked[1] else "utf-16-be",)
    if declared := _CODE_PAGE.match(data[:200]):
        return "utf-8", declared[1].decode()
    return "utf-8", "cp1252"


def check_lines(text: str, limit: int) -> None:
    if text.count("\n") > limit:
        raise FormatError(f"has over {limit:,} lines, which is the limit for such a file")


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
    """Write each file in full under a temporary name, and only then move them all into place."""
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
