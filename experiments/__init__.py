"""Not installed: the published tables reproduced, and the comparison with other solvers."""
