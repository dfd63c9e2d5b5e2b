"""Opening files and folders of navigation data, by what is in them."""

from pathlib import Path

from arinc_io.errors import FormatError, within
from arinc_io.files import MIB, PathLike, as_path, read_text
from arinc_io.navdata.database import NavData
from arinc_io.navdata.index import Index, is_arinc424
from arinc_io.navdata.points import points_in_table
from arinc_io.navdata.source import Source, Table
from arinc_io.navdata.xplane import is_xplane, xplane_source
from arinc_io.navdata.xplane_cifp import Cifp, is_cifp
from arinc_io.table import has_header

MAX_FILE_BYTES = 256 * MIB  # five times the FAA's whole file
MAX_TABLE_BYTES = 32 * MIB

# In lower case, and in the order in which they count.
_FILES_OF_FOLDER = (
    *("user_fix.dat", "user_nav.dat", "faacifp18", "earth_424.dat"),
    *("earth_fix.dat", "earth_nav.dat", "earth_awy.dat", "fix.dat", "nav.dat", "awy.dat"),
)
_FOLDERS_OF_XPLANE = ("Custom Data", "Resources/default data")


def read_navdata(*paths: PathLike) -> NavData:
    """Open one or more sources of navigation data.

    A record is parsed only when it is first needed, so a fault in one may be raised only then.

    Args:
        *paths: Files or folders. A file holds ARINC 424 records such as the FAA's CIFP, or CSV with
            `ident`, `lat` and `lon` columns, or X-Plane's fixes, navaids, airways or procedures. A
            folder holds X-Plane's files, or is X-Plane's own folder. If several paths have the same
            point, airway or procedure, the first counts.

    Returns:
        The data of all the paths together.

    Raises:
        FormatError: A path cannot be read, or holds no navigation data.
    """
    sources: list[Source] = []
    for path in map(as_path, paths):
        try:
            sources += _folder(path) if path.is_dir() else [_file(path)]
        except OSError as error:
            raise FormatError(f"{path}: cannot be read: {error.strerror}") from error
    return NavData(sources)


def _file(path: Path) -> Source:
    text = read_text(path, MAX_FILE_BYTES)
    if not text or text.isspace():
        raise FormatError(f"{path}: is empty")
    if is_xplane(text):
        return xplane_source(text, path)
    if is_cifp(text):
        return Cifp([path])
    if is_arinc424(text):
        return Index(text, f"{path}: ")
    with within(path):
        if not has_header(text):
            raise FormatError(
                "is not ARINC 424, X-Plane's navigation data or a CSV file with lat and lon columns"
            )
        if len(text) > MAX_TABLE_BYTES:
            raise FormatError(f"is over {MAX_TABLE_BYTES // MIB} MiB, the limit for a CSV file")
        return Table(points_in_table(text))


def _folder(folder: Path) -> list[Source]:
    """Open a folder. X-Plane's own keeps its data in two others.

    A complete set in Custom Data replaces the default set.
    """
    sources = _sources_in(folder)
    for name in _FOLDERS_OF_XPLANE:
        if not any(map(_is_complete, sources)) and (folder / name).is_dir():
            sources += _sources_in(folder / name)
    if not sources:
        raise FormatError(
            f"{folder}: is a folder with no earth_fix.dat, earth_nav.dat, earth_awy.dat or CIFP"
        )
    return sources


def _sources_in(folder: Path) -> list[Source]:
    entries = {entry.name.lower(): entry for entry in sorted(folder.iterdir())}
    sources = [_file(entries[name]) for name in _FILES_OF_FOLDER if name in entries]
    procedures = folder if folder.resolve().name.lower() == "cifp" else entries.get("cifp")
    if procedures and procedures.is_dir():
        files = [x for x in sorted(procedures.iterdir()) if x.suffix.lower() == ".dat"]
        sources += [Cifp(files)] * bool(files)
    return sources


def _is_complete(source: Source) -> bool:
    """Whether it shows a complete set of data. Procedures never come with a user's few points."""
    return isinstance(source, Cifp)
