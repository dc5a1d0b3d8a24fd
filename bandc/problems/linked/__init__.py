"""What ``clspl`` and ``plsp`` share (Kaczmarczyk 2009).

Both cut the horizon into *buckets*, and carry the setup from one to the next. A bucket of ``clspl``
is a period and holds any number of setups; one of ``plsp`` is a micro-period and holds at most one.
"""
