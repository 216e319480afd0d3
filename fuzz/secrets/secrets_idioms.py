"""The ways in which people write bits, masks and choices without a branch.

Each takes secrets of one integer type. A bit is 0 or 1, and a mask is 0 or all ones.
"""

from collections.abc import Callable

from secrets_model import BOOL, Expr, Type, literal

Binary = Callable[[Expr, Expr], Expr]


def top_bit(x: Expr) -> Expr:
    return (x.with_sign(False) >> x.type.top).to(x.type)


def sign_mask(x: Expr) -> Expr:
    return (x.with_sign(True) >> x.type.top).to(x.type)


def borrow(x: Expr, y: Expr) -> Expr:
    return top_bit((~x & y) | (~(x ^ y) & (x - y)))


def wide_borrow(x: Expr, y: Expr) -> Expr:
    if x.type.bits == 128:
        return borrow(x, y)
    wide = Type(2 * x.type.bits)
    return top_bit(x.with_sign(False).to(wide) - y.with_sign(False).to(wide)).to(x.type)


def less_mask(x: Expr, y: Expr) -> Expr:
    return -x.binary("<", y).to(x.type)


def smeared(x: Expr) -> Expr:
    """The low seven bits, with ones below the highest one."""
    x = x & 127
    for amount in (1, 2, 4):
        x = x | (x >> amount)
    return x


def population(x: Expr) -> Expr:
    """The number of ones in each four bits."""
    ones = (1 << x.type.bits) - 1
    x = x - ((x >> 1) & ones // 3)
    return (x & ones // 5) + ((x >> 2) & ones // 5)


def saturating_sum(x: Expr, y: Expr) -> Expr:
    return (x + y) | less_mask((x + y).with_sign(False), x.with_sign(False)).to(x.type)


def reduced_once(x: Expr, modulus: Expr) -> Expr:
    return (x - modulus) + (sign_mask(x - modulus) & modulus)


BITS: dict[str, Binary] = {
    "lowest": lambda x, _: x & 1,
    "highest": lambda x, _: top_bit(x),
    "inner": lambda x, _: (x >> 5) & 1,
    "not zero": lambda x, _: top_bit(x | -x),
    "zero": lambda x, _: top_bit(~x & (x - 1)),
    "equal": lambda x, y: top_bit((x ^ y) | -(x ^ y)) ^ 1,
    "equal by difference": lambda x, y: top_bit((x - y) | (y - x)) ^ 1,
    "borrow": borrow,
    "wide borrow": wide_borrow,
    "less": lambda x, y: top_bit(x ^ ((x ^ y) | ((x - y) ^ y))),
    "carry": lambda x, y: top_bit((x & y) | ((x | y) & ~(x + y))),
    "by subtraction": lambda x, _: x - (x & ~1),
    "by exclusive or": lambda x, _: x ^ ((x >> 1) << 1),
    "by remainder": lambda x, _: x.with_sign(False).binary("%", 2).to(x.type),
    "by quotient": lambda x, _: x.with_sign(False).binary("/", (1 << x.type.top) + 1).to(x.type),
    "by cast": lambda x, _: x.to(BOOL).to(x.type),
    "by rotation": lambda x, _: (x << x.type.top).rotated("left", literal(Type(32), 1)),
    "by a flip": lambda x, _: (x - (x ^ 1) + 1) >> 1,
    "by two sums": lambda x, y: (x | 1) + y - (x + y),
}

BORROWS: list[Binary] = [borrow, wide_borrow, lambda x, y: -less_mask(x, y)]

EQUALITIES: dict[str, Binary] = {
    "comparison": lambda x, y: x.binary("==", y).to(x.type),
    "exclusive or": BITS["equal"],
    "difference": BITS["equal by difference"],
}

MASKS_OF_BITS: dict[str, Callable[[Expr], Expr]] = {
    "negated": lambda bit: -bit,
    "less one": lambda bit: bit - 1,
    "complemented": lambda bit: ~bit + 1,
    "multiplied": lambda bit: bit * -1,
    "shifted": lambda bit: sign_mask(bit << bit.type.top),
    "widened": lambda bit: (-bit.to(Type(8, True))).to(bit.type),
}

MASKS: dict[str, Binary] = {
    "sign": lambda x, _: sign_mask(x),
    "sign of a difference": lambda x, y: sign_mask(x - y),
    "not zero": lambda x, _: sign_mask(x | -x),
    "less": less_mask,
    "by subtraction": lambda x, _: (x & ~1) - x,
}

BLENDS: dict[str, Callable[[Expr, Expr, Expr], Expr]] = {
    "and, or": lambda mask, x, y: (x & mask) | (y & ~mask),
    "exclusive or": lambda mask, x, y: y ^ (mask & (x ^ y)),
    "difference": lambda mask, x, y: y + (mask & (x - y)),
    "product": lambda mask, x, y: x * -mask + y * (mask + 1),
    "added": lambda mask, x, y: x + (y & mask),
    "subtracted": lambda mask, x, y: x - (y & mask),
    "kept": lambda mask, x, _: x & mask,
    "filled": lambda mask, x, _: x | mask,
    "negated": lambda mask, x, _: (x ^ mask) - mask,
}

IDIOMS: dict[str, Binary] = {
    "minimum": lambda x, y: y ^ ((x ^ y) & less_mask(x, y)),
    "maximum": lambda x, y: x - ((x - y) & sign_mask(x - y)),
    "absolute value": lambda x, _: (x + sign_mask(x)) ^ sign_mask(x),
    "distance": lambda x, y: ((x - y) ^ less_mask(x, y)) - less_mask(x, y),
    "sign": lambda x, _: sign_mask(x) | top_bit(-x),
    "three-way comparison": lambda x, y: less_mask(x, y) - less_mask(y, x),
    "at least zero": lambda x, _: x & ~sign_mask(x),
    "saturating sum": saturating_sum,
    "saturating difference": lambda x, y: (x - y) & ~less_mask(x, y),
    "conditional subtraction": reduced_once,
    "lowest one": lambda x, _: x & -x,
    "trailing zeros": lambda x, _: population(~x & (x - 1)),
    "leading zeros": lambda x, _: ~smeared(x),
    "plus or minus": lambda x, y: ((x ^ 1) - x) * y,
    "carries": lambda x, y: ((x + 1) - (x ^ 1)) & y,
    "average": lambda x, y: (x & y) + ((x ^ y) >> 1),
    "doubling in a field": lambda x, _: (x << 1) ^ (top_bit(x) * 27),
}
