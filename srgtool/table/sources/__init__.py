"""One reader for each file format. `compression` tells the formats apart by their first bytes."""
