"""One reader for each file format. `signatures` tells the formats apart by their first bytes."""
