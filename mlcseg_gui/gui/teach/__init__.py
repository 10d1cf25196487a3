"""Teaching from the window: the lessons' panel and the presentation."""
