"""A solution and data give a filter, a smoother, a forecast and a posterior."""
