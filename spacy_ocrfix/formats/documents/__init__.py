"""Users' own documents: text, Markdown, tables and records."""
