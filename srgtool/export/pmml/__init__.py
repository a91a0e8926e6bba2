"""Models as PMML 4.4. Start with `pmml_model`."""
