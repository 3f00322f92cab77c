"""Widening, beam search and the morpheme lattice."""
