"""Runs over many files: the work on one, the workers, the output folder and the summary."""
