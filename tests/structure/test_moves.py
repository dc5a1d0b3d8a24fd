"""Random changes to a setup pattern."""

import numpy as np

from bandc.structure.patterns import _move_kernels as kernels
from bandc.structure.patterns.moves import Moves

PATTERN = np.array([[1, 0, 0, 1], [1, 0, 0, 1], [0, 1, 0, 0]], bool)
KIN = np.array([[1, 1, 0], [1, 1, 0], [0, 0, 1]], bool)
RIVALS = np.array([[1, 0, 1], [0, 1, 0], [1, 0, 1]], bool)


def moved(kind, following=0.99):
    """A move of group 0 in period 0, with its last rival or period, over the shortest stretch."""
    draws = np.zeros((1, kernels.DRAWS))
    draws[0, [kernels.OTHER, kernels.FOLLOWING]] = 0.6, following
    trial, _, _ = kernels.draw(PATTERN, KIN, RIVALS, np.zeros(7), np.array([kind]), draws, 0)
    return ["".join(map(str, row)) for row in trial.astype(int)]


def test_each_kind_of_move():
    assert moved(kernels.FLIP) == ["0001", "1001", "0100"]
    assert moved(kernels.SHIFT) == ["0101", "1001", "0100"]
    assert moved(kernels.REPLACE) == ["0001", "1001", "1100"]
    assert moved(kernels.CROSS) == ["0101", "1001", "1000"]
    assert moved(kernels.ROTATE) == ["0101", "0101", "1000"]
    assert moved(kernels.COPY_ALL) == moved(kernels.COPY_SOME) == ["0001", "0001", "0100"]


def test_kin_in_step_follow():
    assert moved(kernels.SHIFT, following=0.0) == ["0101", "0101", "0100"]


def test_changes_that_keep_failing_are_tried_less():
    def work(accepted):
        moves = Moves(KIN, RIVALS, np.random.default_rng(0))
        for _ in range(2000):
            if (trial := moves.draw(PATTERN)) is not None:
                assert (trial != PATTERN).any()
                moves.learn(accepted)
        return moves.work

    assert work(accepted=False) > 1.3 * work(accepted=True)
