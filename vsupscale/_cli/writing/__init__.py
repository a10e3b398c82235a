"""Turns a clip into a file, through FFmpeg."""
