"""From the rows of a model to its items and capacities, in the order of ``describe``."""
