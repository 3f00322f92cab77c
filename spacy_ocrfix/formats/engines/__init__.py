"""What OCR engines write, one a file. A format of several files is a folder."""
