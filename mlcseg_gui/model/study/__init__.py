"""What Explore shows: the sweep of sizes, the paper's settings, one field's map and curve, and pins."""
