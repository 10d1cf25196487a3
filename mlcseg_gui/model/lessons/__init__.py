"""Lessons: their files, their computed figures, and the course that leads a document through them."""
