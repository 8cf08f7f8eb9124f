"""HTML for a page or a notebook."""
