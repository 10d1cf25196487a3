"""Pictures, the animation and the report. They paint, so they need Qt, but no display and no window."""
