"""The Dose view: what a segmentation does in a water phantom."""
