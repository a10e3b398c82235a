"""Enlarges planes on a GPU. Importing a module of this package may import Numba."""
