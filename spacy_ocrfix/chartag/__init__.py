"""Fukushima's character tags, and the addresses and word lists that they match."""
