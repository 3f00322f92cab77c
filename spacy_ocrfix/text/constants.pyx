# cython: language_level=3
"""Gives Python the numbers of constants.pxd."""
