"""A lattice as passages: lines, house style, protected spans and tidying."""
