"""Builds networks.bin: the lessons, and the networks that learn from them."""
