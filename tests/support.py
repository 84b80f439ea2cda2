"""Paths and reference values that many tests need."""

import json
from pathlib import Path

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "config" / "examples"


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())
