"""Builds errors.bin: what engines read in place of what was printed."""
