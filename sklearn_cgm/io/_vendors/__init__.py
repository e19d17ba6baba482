"""One module a vendor. Its ``read(sheet, options)`` gives columns, or None for another layout."""

from . import abbott, dexcom, eversense, glooko, medtronic, nightscout, tidepool

VENDORS = (dexcom, abbott, medtronic, nightscout, tidepool, glooko, eversense)
