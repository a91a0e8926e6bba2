"""A picture as plain numbers. Start with `picture`.

Each module has a JavaScript twin of the same name in web/layout/, except `metrics`, whose values
the page is given. Change both together: tests/plot/web/test_page_layout.py compares their marks.
"""
