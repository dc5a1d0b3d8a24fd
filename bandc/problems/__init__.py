"""Internal: one folder for each problem, and their registry."""
