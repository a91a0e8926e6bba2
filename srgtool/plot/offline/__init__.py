"""What every offline page is made of: that of `srg plot`, and the editor of schemes.

`assembly` joins a page's files into one. dom.js builds elements, words.js spells text and counts,
and host.js starts a page, reads its data and hands back files.
"""
