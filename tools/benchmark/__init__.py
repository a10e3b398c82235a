"""Measures quality and speed, and writes docs/benchmarks.md. scripts/benchmark runs it."""
