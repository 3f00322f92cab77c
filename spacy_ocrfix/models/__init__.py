"""The parts of a model: each loads and scores."""
