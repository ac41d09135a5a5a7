"""A literal reading of the definitions in pure Python: double loops and numerical integrals.

It imports nothing from pickands, and not even NumPy. A sample is a list of rows.
"""
