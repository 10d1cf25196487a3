"""The Inspect view: steps, aperture, maps and total change."""
