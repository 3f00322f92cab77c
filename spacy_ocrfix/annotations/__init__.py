"""What is written on a Doc: extensions, deferred results and excerpts."""
