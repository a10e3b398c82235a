"""The grammar, and one module for each command, with a `run(options)`."""
