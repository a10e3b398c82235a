"""Upscale. Each module mirrors its namesake in cython_src/methods/upscale/."""
