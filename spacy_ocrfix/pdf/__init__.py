"""Reads and writes the text of PDFs. Nothing else imports pdfium or pikepdf."""
