"""The kernels of the route bound, in a folder of their own so that they compile apart."""
