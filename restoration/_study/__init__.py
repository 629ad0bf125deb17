"""Many random storms on one feeder, each planned for several crew counts."""
