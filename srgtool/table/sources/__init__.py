"""One reader for each file format. `unpacking` tells the formats apart by their first bytes."""
