"""Measurements of speed and validity. Each script rewrites its tables in the docs."""
