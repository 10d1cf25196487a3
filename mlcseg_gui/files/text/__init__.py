"""Matrices that people type, paste or export as text. Workbooks share the search for the block."""
