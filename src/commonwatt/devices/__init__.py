"""A file for each kind of device, with its keys, figures, equations and words.

Equation numbers are those of Zeng et al. (2024).
"""
