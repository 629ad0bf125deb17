"""The public functions, and the thin classes that users hold."""
