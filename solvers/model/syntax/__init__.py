"""From text to syntax trees, and back to tidy text. Imports nothing heavy."""
