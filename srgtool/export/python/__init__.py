"""Models as one Python function. Start with `python_model`."""
