"""From text, tables, MPS and LP files to a problem."""
