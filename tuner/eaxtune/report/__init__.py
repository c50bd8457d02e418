"""report.html, with its figures and tables. See docs/run-folders.md.

`pages` decides what a folder's report says, `plots` draws, and `build` writes the files.
"""
