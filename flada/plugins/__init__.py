"""Users' own functions, for the allocator and for every other slot that takes one.

source.py      reads FILE.py:FUNCTION and the user's modules, without running them
used_code.py   finds the part of the file that the function can depend on
function.py    runs the file, and calls the function with the arguments that it names
imports.py     keeps the modules of one user's file apart from those of another
randomness.py  seeds the global generators for a call
slot.py        calls a model's or a metric's function for a drop, and checks the result
"""
