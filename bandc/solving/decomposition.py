"""Relax-and-fix and fix-and-optimize, for any formulation."""

from collections.abc import Callable

METHODS: dict[str, Callable[..., None]] = {}
