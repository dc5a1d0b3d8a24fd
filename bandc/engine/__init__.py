"""Internal: solves any python-mip model with separators, and knows nothing of lot sizing."""
