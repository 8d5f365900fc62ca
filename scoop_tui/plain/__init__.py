"""The conversation line by line: at a prompt, from a pipe, or from a saved session."""
