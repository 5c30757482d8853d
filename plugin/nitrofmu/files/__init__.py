"""Errors, limits and the reading and writing of files."""
