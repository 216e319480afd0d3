"""The lattice of levels, as the generator's own model of it."""

RANKS = {"Public": 0, "Internal": 1, "Session": 2, "User": 3,
         "Product<Billing>": 4, "Product<Shipping>": 4, "System": 5}
LEVELS = list(RANKS)


def flows(low: str, high: str) -> bool:
    return low == high or RANKS[low] < RANKS[high]


def join(*levels: str) -> str:
    return next(top for top in LEVELS if all(flows(level, top) for level in levels))
