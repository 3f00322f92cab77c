"""The shipped kinds of form field: their grammars, their labels and their values."""
