"""Lengths of time, and the facts about sensors and studies that several packages rely on."""

# In seconds, which is how the package holds all times.
MINUTE = 60
HOUR = 60 * MINUTE
DAY = 24 * HOUR

MINUTES_PER_DAY = DAY // MINUTE

# What is known of the clock that a subject's times are on. Saved cohorts hold these numbers.
WALL_CLOCK = 0  # it is the wearer's, and its offset from UTC is not known
ZONED_CLOCK = 1  # it is the wearer's, and its offset is known
UTC_CLOCK = 2  # the times came in UTC and stayed so, for want of the wearer's zone

# mg/dL. Every sensor stops at the floor. Dexcom and Medtronic read up to 400, Libre to 500, and
# meters to 600.
SENSOR_FLOOR = 40.0
SENSOR_CEILINGS = (400.0, 500.0, 600.0)

# mg/dL. A value outside these limits is one of a sensor's codes, and no reading.
LOWEST_VALID = 20.0
HIGHEST_VALID = 900.0

# Minutes between readings. Most sensors use it, so it is assumed where nothing tells.
USUAL_INTERVAL = 5

# Seconds between the values of a meal window, whatever the sensor's interval.
WINDOW_STEP = 5 * MINUTE

# Seconds. The longest regular interval of any sensor: Libre's 15 minutes, and its jitter.
SLOWEST_SENSOR = 20 * MINUTE

# mg/dL. Two copies of one reading differ by less, however they were rounded.
COPY_TOLERANCE = 5

# The consensus asks for 70% of 14 days (Danne et al. 2017).
ENOUGH_WEAR = 70
ENOUGH_DAYS = 9.8

# Kernels take whole subjects, about this many readings at a time, which stay in the CPU's cache.
BLOCK_READINGS = 1 << 18
# Steps that take days share them out between jobs by whole subjects, about this many at a time.
BLOCK_DAYS = 4096
