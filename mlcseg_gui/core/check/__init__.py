"""Judging a delivery: the rules in mm, its measures, desired against delivered, and the verdict."""
