"""Judging one field: its apertures, their measures, desired against delivered, and the verdict."""

from mlcseg_gui.core.check.aperture import Aperture, result_apertures
from mlcseg_gui.core.check.assessment import Assessment, assess
from mlcseg_gui.core.check.audit import Audit, Skipped, audit_beam, audit_constraints
from mlcseg_gui.core.check.comparison import Comparison, Region
from mlcseg_gui.core.check.measures import ApertureMeasures, FieldMeasures
from mlcseg_gui.core.check.tolerances import LIMITS, SETTINGS, Tolerances
from mlcseg_gui.core.check.verdict import Outcome, Reason, Verdict

__all__ = [
    "LIMITS",
    "SETTINGS",
    "Aperture",
    "ApertureMeasures",
    "Assessment",
    "Audit",
    "Comparison",
    "FieldMeasures",
    "Outcome",
    "Reason",
    "Region",
    "Skipped",
    "Tolerances",
    "Verdict",
    "assess",
    "audit_beam",
    "audit_constraints",
    "result_apertures",
]
