"""The two models with which Horváth teaches Uhlig's method."""
