"""How models differ: in their scores (`model_table`), and in rules and answers (`model_diff`)."""
