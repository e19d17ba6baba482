"""The search for what no sensor measured: upsampling, straight and flat stretches, and jumps."""

from ._quality import check_quality, equal_records, quality, quality_flags
from ._search import STRETCHES, ArtefactSearch
from ._streams import two_streams
