"""Stills and animations, numbered ones too.

A video job passes through here too, so the picture libraries are imported only when needed.
"""
