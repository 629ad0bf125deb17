"""Kernels that build, cost and improve whole plans."""
