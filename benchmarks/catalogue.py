"""The manual's catalogue of indices, from the table in the code.

Usage: python -m benchmarks.catalogue [--write]
"""

from sklearn_cgm.indices import catalogue

from .common import publish

if __name__ == "__main__":
    rows = [
        {
            "Name": f"`{index.Index}`",
            "Unit": index.unit,
            "Meaning": index.meaning,
            "Sets": " ".join("F" * index.fabris + "C" * index.consensus),
        }
        for index in catalogue().itertuples()
    ]
    publish("indices.md", "catalogue", rows)
