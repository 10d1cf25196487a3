"""Drawing with a QPainter, the same for the screen, a picture and a page."""
