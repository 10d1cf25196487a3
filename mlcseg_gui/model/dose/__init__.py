"""What the window shows of dose, and the work behind it."""
