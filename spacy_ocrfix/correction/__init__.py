"""The general corrector: a folder for each step, and `steps.py`, which takes them in order."""
