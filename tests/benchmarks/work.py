"""The fixed instances that the benchmarks work on, by problem."""

import bandc

_GENERATORS = {
    "almada-lobo": {"items": 7, "periods": 7, "theta": 100},
    "gicquel": {},
    "trigeiro": {},
    "kaczmarczyk": {},
    "brueggemann-jahnke": {},
    "furtado": {},
}
_GENERATED = [bandc.generate(name, seed=1, **sizes) for name, sizes in _GENERATORS.items()]
INSTANCES = {instance.problem: instance for instance in _GENERATED}
