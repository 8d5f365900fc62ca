"""Formulas as linear forms over variables and nonlinear atoms, and what can be proved of them."""
