"""The terminal, signals, the shell and the file system."""
