"""What the window shows, and the work behind it: no widgets."""
