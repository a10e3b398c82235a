"""The methods of cython_src/methods/ that have a CUDA path."""
