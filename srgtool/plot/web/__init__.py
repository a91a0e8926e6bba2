"""The interactive page. `page` joins its script and style into one file, from main.js on.

cases/ holds the table and matches rules, layout/ is the twin of plot/layout/, stage/ paints the
picture and takes the pointer and keys, and sidebar/ builds rules.
"""
