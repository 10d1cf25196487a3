"""The public fields, plans and second-opinion checker, which lie beside the checkout where they exist."""

import runpy
from functools import cache
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[1]
SHARED = PROJECT.parent / "shared"
DATA = SHARED / "data"

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="the reference data in ../shared is not here")


@cache
def _checker():
    return runpy.run_path(str(SHARED / "check_result.py"))


def faults(result):
    """Return what the independent checker finds wrong with a Result."""
    return list(_checker()["faults"](result.to_dict(), shapes=result.method in ("paper", "optimized")))
