"""From boxes to lines, blocks, ruby and reading order. It knows no file format."""
