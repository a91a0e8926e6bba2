"""Whether new rows look like the training rows, judged without labels. Start with `findings`."""
