"""The spaCy factories, one a file."""
