"""The motion search of cython_src/motion/, which it equals."""
