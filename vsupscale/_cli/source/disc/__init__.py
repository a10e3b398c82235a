"""DVD-Video, as a folder or an image: finds its titles, and copies one to a file of its own.

The libraries for this are not to be had on every system, or end the process on a damaged disc.
"""
