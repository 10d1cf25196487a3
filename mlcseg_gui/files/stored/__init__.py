"""What the result file and the workspace share: JSON that is checked before it is believed."""
