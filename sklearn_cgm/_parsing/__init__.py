"""From cells to readings: the layer beneath every reader and ``Cohort.from_frame``."""
