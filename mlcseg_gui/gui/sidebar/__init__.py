"""The field, constraints and method, beside every view."""
