"""Results become tables, plots, reports and LaTeX."""
