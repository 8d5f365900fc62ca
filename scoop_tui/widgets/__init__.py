"""The small parts of the app's screen."""
