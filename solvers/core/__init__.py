"""What every method rests on: problems, iterates, method records and the one loop."""
