"""Runs pieces, or a folder's files, on a Dask cluster whose workers share the files."""
