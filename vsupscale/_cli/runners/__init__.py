"""Runs a planned job: straight, in pieces, for each file of a folder, or on a cluster."""
