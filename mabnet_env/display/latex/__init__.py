"""Results as LaTeX tables for a paper.

`contents` says what the tables hold, `layout` fits them to a page, `escaping` keeps names as text,
and `document` puts them together.
"""
