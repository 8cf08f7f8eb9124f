"""A solution of higher order, pruned as in Andreasen, Fernández-Villaverde and Rubio-Ramírez."""
