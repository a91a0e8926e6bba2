"""The editor of schemes: one offline page. Start with `editor_page`.

Python reads each column in every way that it can be read, so the script parses no cell. scheme.js
holds the edits and writes the YAML; the other scripts draw one part of the page each.
"""
