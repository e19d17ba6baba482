"""The search for what no sensor measured: upsampling, straight and flat stretches, and jumps."""

from ._quality import STRETCHES, ArtefactSearch, quality, quality_flags, warn_of_quality
from ._streams import two_streams
