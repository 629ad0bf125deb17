"""Arrays in, routes and a bound out. Knows nothing of grids, roads or files."""
