"""Reading a planner's own trips, and placing them on a network."""
