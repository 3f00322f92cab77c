"""Builds and adapts models."""
