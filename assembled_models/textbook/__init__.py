"""The New Keynesian models of Galí's textbook, closed and open."""
