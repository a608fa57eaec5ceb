"""The arithmetic of one sample, as plain functions on small classes of state.

Python runs these functions on dataclasses; `estimator.fast` compiles the same source and runs it
on NumPy records. So they use nothing but numbers, lists of fixed length, `math` and each other.
On the path of every sample, a conditional stands in for `min` and `max`, which cost far more.
"""
