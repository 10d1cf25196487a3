"""Audits as JSON and as CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Sequence
from dataclasses import astuple, fields

from mlcseg_gui.core.check import ApertureMeasures, Audit
from mlcseg_gui.core.validator import RULES

COLUMNS = ("name", "beam", "aperture", "mu", *(m.name for m in fields(ApertureMeasures)), "legal", "rules")


def audits_json(audits: Sequence[Audit]) -> bytes:
    """Return a line for each beam."""
    return "".join(json.dumps(audit.to_dict()) + "\n" for audit in audits).encode()


def audits_csv(audits: Sequence[Audit]) -> bytes:
    """Return a line for each aperture. No cell holds a user's text, so none can be a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(COLUMNS)
    for audit in audits:
        for number, aperture in enumerate(audit.apertures, 1):
            figures = ("" if v is None else f"{v:.10g}" for v in (aperture.mu, *astuple(aperture.measures)))
            broken = {violation.rule for violation in aperture.violations}
            verdict = "no" if broken else "yes", " ".join(rule for rule in RULES if rule in broken)
            writer.writerow([audit.field.name, audit.beam, number, *figures, *verdict])
    return stream.getvalue().encode()
