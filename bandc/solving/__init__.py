"""Internal: the one way from a call to its answer, which ``pipeline`` takes.

``request`` validates the options, ``model`` prepares a model with its separators, heuristics and
judge, ``search`` hands that to an engine, and ``result`` is what comes out. A ``run`` gathers what
these steps find. ``rules`` and ``diagnosis`` add to it by solving variants of an instance.
"""
