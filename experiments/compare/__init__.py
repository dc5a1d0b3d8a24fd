"""bandc beside CBC, HiGHS, SCIP and CP-SAT: ``python -m experiments.compare``."""
