"""One file for each command. `fit` is a good first one to read."""
