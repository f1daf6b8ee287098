"""The steps that the cycle planners and `dp` are made of."""
