"""OpenDSS in, an immutable Feeder out."""
