"""The PDF report: a first page with the verdict, and then the detail."""

from mlcseg_gui.gui.export.report.document import report_pdf

__all__ = ["report_pdf"]
