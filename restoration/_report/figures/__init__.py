"""Plots for notebooks. Each draws on the axes that it is given, and returns them."""
