"""Tables and rules as blocks on parallel axes.

Start with `table_plot.Plot`. `layout/` gives a picture as plain numbers, which `static/` draws with
matplotlib. `web/` is the page, whose JavaScript lays it out again.
"""
