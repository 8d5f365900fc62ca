"""What can be said of a point: the verdict, conflicts and sensitivity."""
