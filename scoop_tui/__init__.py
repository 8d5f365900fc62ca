"""The front ends: the command line, the Textual app and the line mode."""
