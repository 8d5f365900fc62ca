"""Values and exact derivatives of formulas, as generated functions."""
