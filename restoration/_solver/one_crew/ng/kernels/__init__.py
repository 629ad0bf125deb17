"""Kernels of the ng-route bound. They compile only for problems that may need them."""
