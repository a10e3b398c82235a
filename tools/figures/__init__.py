"""Draws the comparison pictures in docs/images."""
