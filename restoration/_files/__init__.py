"""Read files however they were saved, and write folders all at once. Knows no feeder."""
