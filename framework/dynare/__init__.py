"""Reading and writing Dynare's .mod files. Nothing in a file is ever executed.

A file travels through `macros`, `statements`, `reading` and `building`. `writing` goes back.
"""
