"""What a report knows of a table: sums, and never rows. Start with `evidence.gather`."""
