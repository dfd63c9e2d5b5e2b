"""OpenAir airspace files, versions 1 and 2."""

from arinc_io.openair.fields import level_of
from arinc_io.openair.reading import CATEGORIES, check_area_count, parse, recognises

__all__ = ["CATEGORIES", "check_area_count", "level_of", "parse", "recognises"]
