"""Audits as JSON and as CSV."""

import csv
import io
import json
import math
from collections.abc import Sequence

from mlcseg_gui.core.check.evaluation import Evaluation
from mlcseg_gui.core.check.measures import APERTURE_MEASURES

COLUMNS = ("name", "beam", "aperture", "mu", *APERTURE_MEASURES, "legal", "rules")


def audits_json(audits: Sequence[Evaluation]) -> bytes:
    """Return a line for each beam."""
    return "".join(json.dumps(audit.to_dict()) + "\n" for audit in audits).encode()


def audits_csv(audits: Sequence[Evaluation]) -> bytes:
    """Return a line for each aperture. No cell holds a user's text, so none can be a formula."""
    stream = io.StringIO()
    writer = csv.writer(stream)
    writer.writerow(COLUMNS)
    for audit in audits:
        for index, mu in enumerate(audit.meterset):
            values = (
                mu if audit.in_mu else math.nan,
                *(audit.per_aperture(key)[index] for key in APERTURE_MEASURES),
            )
            figures = ("" if math.isnan(value) else f"{value:.10g}" for value in values)
            broken = audit.broken_rules(index)
            verdict = "no" if broken else "yes" if audit.judged else "not judged", " ".join(broken)
            writer.writerow([audit.field.name, audit.beam.number, index + 1, *figures, *verdict])
    return stream.getvalue().encode()
