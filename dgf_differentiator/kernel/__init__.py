"""The arithmetic of one sample, as plain functions on a flat vector of floats.

Python runs these functions on a list; `dgf_differentiator.estimator.fast` compiles the same source and
runs it on an array. So they use nothing but floats, `math` and each other.
"""
