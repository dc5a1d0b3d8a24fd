"""Internal: from an instance and options, through an engine and the checker, to a result."""
