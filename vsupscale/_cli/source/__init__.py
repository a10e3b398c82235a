"""Turns a file into a clip, with what else is known of it."""
