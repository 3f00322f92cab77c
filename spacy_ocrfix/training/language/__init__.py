"""Builds the language, cloze, syntax and word models from plain text and word lists."""
