"""What describes a video, whoever reads or writes it: pixel formats, colour, geometry, timing."""
