"""What the events of a step did and why, in words and in the parts of a picture."""
