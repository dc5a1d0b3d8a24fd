"""A travelling salesman tour: any python-mip model, with the subtour separator."""

import itertools

import mip
import numpy as np

import bandc
from separators import Subtour


def shortest_tour(distance: np.ndarray, engine: str = "auto") -> tuple[list[int], bandc.Result]:
    """Return a shortest tour from city 0, and the result of the solve."""
    cities = range(len(distance))
    model = mip.Model(solver_name=mip.CBC)
    arcs = np.full(distance.shape, -1)
    for i, j in itertools.permutations(cities, 2):
        arcs[i, j] = model.add_var(obj=float(distance[i, j]), var_type=mip.BINARY).idx
    for city in cities:
        for side in (arcs[city], arcs[:, city]):
            model += mip.xsum(model.vars[int(arc)] for arc in side if arc >= 0) == 1

    result = bandc.branch_and_cut(model, separators=[Subtour(arcs)], engine=engine)

    assert result.x is not None
    successor = np.where(arcs >= 0, result.x[arcs], 0).argmax(axis=1)
    tour = [0]
    while successor[tour[-1]] != 0:
        tour.append(int(successor[tour[-1]]))
    return tour, result


if __name__ == "__main__":
    points = np.random.default_rng(1).uniform(0, 100, (30, 2))
    tour, result = shortest_tour(np.linalg.norm(points[:, None] - points, axis=2).round())
    print(result.status, result.objective, tour)
    print(result.separators["subtour"])
