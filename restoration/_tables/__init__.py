"""The damage, crew, customer and schedule tables, checked against a feeder."""
