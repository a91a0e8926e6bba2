"""The codes that stand for an attribute's levels in a coded table."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count

from srgtool.scheme.numerals import plain_number

Similar = Mapping[str, tuple[str, ...]]


def _gap(similar: Similar) -> int:
    """A step between groups that is longer than any distance within one."""
    return max(map(len, similar.values())) + 1 if similar else 1


def counted_codes(levels: Sequence[str], similar: Similar) -> dict[str, str]:
    """1, 2, 3, …, with room left between similarity groups."""
    if not similar:
        return {level: str(code) for code, level in enumerate(levels, 1)}
    groups = {level: members for members in similar.values() for level in members}
    codes: dict[str, str] = {}
    start, gap = 1, _gap(similar)
    for level in levels:
        if level not in codes:
            members = groups.get(level, (level,))
            codes.update(zip(members, map(str, count(start)), strict=False))
            start += len(members) - 1 + gap
    return codes


def binary_codes(levels: Sequence[str]) -> dict[str, str]:
    """01, 10, 11: the count from 1 in base two."""
    width = len(levels).bit_length()
    return {level: f"{code:0{width}b}" for code, level in enumerate(levels, 1)}


def further_codes(taken: Collection[str], similar: Similar) -> Iterator[str]:
    """Codes for levels that join an attribute, above all those taken."""
    numbers = (number for number in map(plain_number, taken) if number is not None)
    gap = _gap(similar)
    codes = map(str, count(int(max(numbers, default=0)) + gap, gap))
    return (code for code in codes if code not in taken)


def unseen_code(taken: Collection[str]) -> str:
    """0, or the first negative number that is free."""
    numbers = set(map(plain_number, taken))
    return str(next(code for code in count(0, -1) if code not in numbers))
