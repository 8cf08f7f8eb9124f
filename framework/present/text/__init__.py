"""Text for a terminal, Markdown and CSV."""
