"""How another program reads a raw column, so that it sees what the model saw."""
