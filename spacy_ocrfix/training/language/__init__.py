"""Builds language.bin, prewar.bin, cloze.bin and words.bin from plain text and word lists."""
