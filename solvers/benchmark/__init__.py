"""The evaluation of the 1979 report."""
