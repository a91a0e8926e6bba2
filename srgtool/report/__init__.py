"""The document that `srg report` writes.

Start with `model_report.make_report`. `counts/` sums what it needs from a table, `sections/` puts
that into words and the parts of `document.py`, and `templates/` sets those as HTML or Markdown.
"""
