"""Enlarges video by finding, in each frame, examples of its own edges."""
