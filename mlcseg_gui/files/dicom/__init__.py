"""DICOM RT Plans. pydicom is imported only when a plan is read or written."""

from mlcseg_gui.files.dicom.sniff import looks_like_dicom

__all__ = ["looks_like_dicom"]
