"""Kernels of the dynamic program: its steps, its bounds and its dominance rules."""
