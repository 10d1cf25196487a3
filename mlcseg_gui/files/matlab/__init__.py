"""MATLAB's files, up to version 7.

They are parsed here and not by SciPy, whose compiled reader believes the sizes and type codes in a file:
a damaged one can crash the process or take any amount of memory.
"""
