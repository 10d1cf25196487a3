"""Dose in a flat water phantom, by a pencil-beam model."""
