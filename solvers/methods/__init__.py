"""The programs, one to a file."""
