"""Algorithms that several problems use."""
