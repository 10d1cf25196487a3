"""The Check view, the report's menu entry, and limits in mm."""
