"""The README's picture: the report of the simulated trial, beside one subject's page.

Usage: python -m benchmarks.picture
"""

import io
import tempfile
from pathlib import Path

from PIL import Image

from sklearn_cgm.datasets import make_trial

from .common import DOCS, browser_page, command

WIDTH, HEIGHT = 1200, 1130
# By view, the figure to wait for.
LAST_FIGURES = {"": "section:has(h2:text-is('Wear by day'))", "subject-2": "#pla"}

if __name__ == "__main__":
    picture = Image.new("RGB", (2 * WIDTH, HEIGHT))
    with tempfile.TemporaryDirectory() as folder, browser_page() as page:
        trial = make_trial()
        readings, visits = Path(folder, "trial.csv"), Path(folder, "plan.csv")
        trial.cohort.to_frame().to_csv(readings, index=False)
        trial.visits.to_csv(visits, index=False)
        design = ["--visits", visits, "--group", "arm", "--baseline", "run-in"]
        command(readings, *design, "--out", folder, "--no-pdf")
        page.set_viewport_size({"width": WIDTH, "height": HEIGHT})
        for side, (view, figure) in enumerate(LAST_FIGURES.items()):
            page.goto(f"{Path(folder, 'report.html').as_uri()}#{view}")
            page.wait_for_selector(f"{figure} svg")
            picture.paste(Image.open(io.BytesIO(page.screenshot())), (side * WIDTH, 0))
    picture.save(DOCS / "report-page.png", optimize=True)
