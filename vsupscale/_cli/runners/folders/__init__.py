"""Converts every video and picture in a folder."""
