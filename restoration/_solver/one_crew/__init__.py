"""The solver for one crew with no shifts. `methods.py` is the way in."""
