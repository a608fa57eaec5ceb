"""The arithmetic of one sample. The build compiles it with mypyc, from this same source.

So constants are `Final`, and every class can be made with no arguments, which copying and pickling
need. A module that defines an enum stays plain. On the path of every sample, a conditional stands
in for `min` and `max`, which cost far more in plain Python.
"""
