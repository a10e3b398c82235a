"""Decides all about a job before it runs: options and a source go in, and a job comes out."""
