"""Paths and reference values that many tests need."""

import json
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "config" / "examples"
ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def by_ratio(expected, rel=1e-6):
    """For p-values: `pytest.approx` alone takes any two numbers below 1e-12 for equal."""
    return pytest.approx(expected, rel=rel, abs=0)
