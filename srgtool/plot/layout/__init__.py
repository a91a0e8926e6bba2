"""A picture as plain numbers. Start with `picture`.

A module that says "Twin of" has a JavaScript twin of the same name in web/layout/. Change both
together: tests/plot/web/test_page_layout.py compares their marks.
"""
