"""Models as JSON, as text and in the paper's notation. Start with `json_form` and `text_form`."""
