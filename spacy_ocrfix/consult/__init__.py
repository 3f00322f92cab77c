"""Asks a language model about doubtful lines. The only code that sends text to a model's server."""
