"""Running a .mod file: each of its commands, with the model that is in force there.

`runner` goes from command to command. `solving`, `simulating`, `estimating`, `rules` and
`constrained` carry them out, and `results` holds, prints and writes what they give.
"""
