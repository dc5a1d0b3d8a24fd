"""A first bound without an LP: put a price on what the items share, and solve each alone.

A problem states its ``Relaxation``, and a stage hands that to ``prove_by_prices``; both are in
``ascent``. ``lots`` has the dynamic program of one item, and ``resources`` the whole relaxation
where items share nothing but machine time.
"""
