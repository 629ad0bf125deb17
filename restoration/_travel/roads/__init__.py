"""Roads from any source, through an osmnx graph, to the plain arrays of `RoadData`."""
