"""Methods that choose and combine other methods."""
