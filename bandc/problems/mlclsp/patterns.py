"""The setups of an instance as a pattern.

A *group* is what one decision sets up: an item with a setup of its own, or else all the items of a
family that have none. A *pattern* says, group x period, which are set up.
"""

import numpy as np

from bandc.problems.mlclsp.formulations import costly_families, costly_items
from bandc.problems.mlclsp.instance import MlclspInstance, uses
from separators.arrays import Bools


def groups(instance: MlclspInstance) -> Bools:
    """Group x item: whether the item belongs to it. An item that needs no setup is in none."""
    own = costly_items(instance)
    shared = instance.family_index == np.flatnonzero(costly_families(instance))[:, None]
    members = np.vstack([np.eye(len(own), dtype=bool)[own], shared & ~own])
    return members[members.any(axis=1)]


def between(members: Bools, related: Bools) -> Bools:
    """Group x group: whether an item of the one is ``related`` to an item of the other."""
    return np.asarray(members.astype(float) @ related @ members.T > 0)


def rivalry(instance: MlclspInstance, members: Bools) -> Bools:
    """Group x group: whether they share a resource."""
    shares = members.astype(float) @ uses(instance)
    return np.asarray(shares @ shares.T > 0)


def pattern_of(members: Bools, setups: Bools) -> Bools:
    """Return the pattern that allows these setups of the items."""
    return np.asarray(members.astype(float) @ setups > 0)
