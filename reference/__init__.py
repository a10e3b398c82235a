"""Each method in plain NumPy. The tests and the training build on these, which import neither."""
