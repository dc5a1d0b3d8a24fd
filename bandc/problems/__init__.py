"""Internal: one folder for each problem, their registry, and the algorithms that several share."""
