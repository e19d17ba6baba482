"""Finding things in a report's page."""

import base64
import json
import re


def section(title):
    """Return the selector of the section with this title."""
    return f"section:has(h2:text-is('{title}'))"


def page_data(page):
    """Return the sections' figures and each subject's data, unpacked as the script does it."""
    texts = dict(
        re.findall(r'<script type="application/json" id="data-(.+?)">(.*?)</script>', page)
    )
    shared = json.loads(texts["shared"])

    def unpack(item):
        if "shared" in item:
            return shared[item["shared"]]
        if "bytes" in item:
            steps = base64.b64decode(item["bytes"])
            return [None if n == item["gap"] else n * item["step"] for n in steps]
        if "count" in item:
            return [item["start"] + n * item["step"] for n in range(item["count"])]
        return item

    data = {name: json.loads(text, object_hook=unpack) for name, text in texts.items()}
    return data["figures"], [data[f"subject-{n}"] for n in range(data["settings"]["n_subjects"])]
