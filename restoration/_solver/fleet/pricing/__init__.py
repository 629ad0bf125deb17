"""The route bound. Its kernels are in a folder of their own, so that they compile apart."""
