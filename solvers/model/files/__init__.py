"""Files as people save them: encodings, tables, and the MPS and LP formats."""
