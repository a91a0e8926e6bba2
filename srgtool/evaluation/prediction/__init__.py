"""A model's answer for each row of a table. Start with `predicted_table`."""
