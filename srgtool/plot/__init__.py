"""The block layout as plain numbers, and its static and HTML renderers.

The page lays itself out again after each change, so the modules from `blocks` to `picture` have
twins in web/. Change both: tests/plot/test_page_layout.py compares every mark that they make.
"""
