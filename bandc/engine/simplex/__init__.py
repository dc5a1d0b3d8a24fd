"""A compiled dual simplex for the small LPs of a tree, whose every claim is certified.

A node's LP takes some tens of pivots, so a general solver spends most of its time setting up. This
one drops the fixed columns and idle rows at each solve, keeps pricing weights with the basis, and
probes without factorising again. It needs finite bounds on all columns. In return any vector of
duals gives a valid bound (Neumaier and Shcherbina 2004): bounds and infeasibility are recomputed
from the original rows, so a numerical fault can cost time but cannot cut off a solution.
"""
