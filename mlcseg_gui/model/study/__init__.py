"""What Explore shows: one field at many constraints, many fields at the paper's settings, and pins."""
