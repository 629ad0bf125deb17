"""Planning again: what a new plan takes over from the previous one."""
