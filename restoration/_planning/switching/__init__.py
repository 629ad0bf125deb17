"""Restore through ties: choose the switching with the routes, within limits that OpenDSS judges."""
