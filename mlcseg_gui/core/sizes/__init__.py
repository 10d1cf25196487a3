"""Which minimum size can I afford? `search` tries the sizes on one field, and `sweep` answers for many."""
