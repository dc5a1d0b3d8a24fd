"""A first bound without an LP: put a price on what the items share, and solve each alone.

A problem states its ``ascent.Relaxation``, and its ``first_bound``
hands that to ``ascent.prove``. ``lots`` has the dynamic program of one
item, and ``resources`` the whole relaxation where items share nothing but machine time.
"""
