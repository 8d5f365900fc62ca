"""Whether a point is a minimum among its neighbours."""
