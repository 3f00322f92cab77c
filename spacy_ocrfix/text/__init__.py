"""Characters, edits, decoding and errors: the ground, which imports nothing else of ours."""
