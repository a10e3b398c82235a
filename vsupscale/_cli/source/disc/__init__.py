"""DVD-Video, as a folder or an image: finds its titles, and copies one to a file of its own.

It reads the disc itself: only some builds of FFmpeg can, and dvdsrc2 ends the process on an error.
"""
