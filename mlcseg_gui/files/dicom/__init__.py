"""DICOM RT Plans. pydicom is imported only when a plan is read or written."""

from mlcseg_gui.files.dicom.audits import audit_plan
from mlcseg_gui.files.dicom.export import plan_bytes
from mlcseg_gui.files.dicom.plan import Plan
from mlcseg_gui.files.dicom.sniff import looks_like_dicom
from mlcseg_gui.files.dicom.source import plan_source

__all__ = ["Plan", "audit_plan", "looks_like_dicom", "plan_bytes", "plan_source"]
