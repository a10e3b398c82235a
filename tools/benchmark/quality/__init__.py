"""Measurements of the picture. Each takes any `enlarge(clip, width, height)`."""
