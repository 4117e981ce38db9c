"""A comparison of solvers, as text and as a page. Both are made from what ``compare --json`` prints."""
