"""Open the damage in OpenDSS, close it repair by repair, and read the voltages."""
