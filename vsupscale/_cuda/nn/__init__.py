"""The convolutional networks of cython_src/nn/, in floats."""
