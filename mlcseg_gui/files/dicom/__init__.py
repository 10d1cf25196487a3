"""DICOM RT Plans. pydicom is imported only when a plan is read or written."""
