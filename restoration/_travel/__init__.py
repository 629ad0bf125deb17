"""Where a feeder lies, and how long crews take between its sites."""
