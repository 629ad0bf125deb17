"""From a feeder, its damage and its crews to a Problem, and from a Solution to a Plan."""
