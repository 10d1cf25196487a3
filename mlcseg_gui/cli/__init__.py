"""The `mlcseg` command."""
