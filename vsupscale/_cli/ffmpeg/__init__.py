"""FFmpeg as a program: finding it, running it, and the pipe that feeds it."""
