"""Makes training pages: composes, typesets and wears them, and has real engines read them."""
