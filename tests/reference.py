"""Exact answers that were computed outside the library. `reference.json` gives each method."""

import json
from pathlib import Path

REFERENCE = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))


def exact(key):
    return REFERENCE[key]["value"]
