"""Units and their families, by units.toml, and amounts of several parts such as `2h 50m`."""

import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

Sizes = Mapping[str, float]  # spellings, each with its size in one unit
Term = tuple[str, str]  # a figure, and its unit

# A cell beyond a limit of measurement, such as `<0.5`, counts as this much of the limit.
LIMITS = {"<": 0.5, ">": 1.1}
DECIMALS = 9  # to which a converted amount is rounded, so that 12 months are exactly a year
# The units of `15:23:00`, and of `59:30` where it stands beside cells with hours.
HOURS, MINUTES = ":", "m:s"

_TERM = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\d\s,]*)(?:,? (?:and )?)?")
_CLOCK = re.compile(r"(?:^|(?<= ))(\d{1,9}):([0-5]\d)(?::([0-5]\d))?(\.\d+)?$")
_ISO = re.compile(
    r"P(?:(?P<years>\d+)Y)?(?:(?P<months>\d+)M)?(?:(?P<weeks>\d+)W)?(?:(?P<days>\d+)D)?"
    r"(?:T(?:(?P<h>\d+)H)?(?:(?P<min>\d+)M)?(?:(?P<s>\d+(?:[.,]\d+)?)S)?)?"
)


@cache
def _known() -> dict[str, Any]:
    import tomllib

    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def _families() -> dict[str, Sizes]:
    return {
        name: {unit: float(size) for size, units in lines.items() for unit in units.split(", ")}
        for name, lines in _known()["families"].items()
    }


def _forms(unit: str) -> tuple[str, ...]:
    """The spellings under which a unit may be listed, ending in the one that its plural shares."""
    head, _, aside = unit.rpartition(" ")
    bare = (head if head and aside.lower() in _known()["asides"].split() else unit).rstrip(".")
    if len(bare) == 1:
        return (bare,)
    lower = bare.lower()
    return bare, lower, lower.removesuffix("s") if len(lower) > 2 else lower


def _size(family: Sizes, unit: str) -> float | None:
    return next((family[form] for form in _forms(unit) if form in family), None)


def size_in(family: str, unit: str) -> float | None:
    return _size(_families()[family], unit)


def is_lone(unit: str) -> bool:
    """Whether it is a known unit that converts into nothing."""
    return not set(_known()["lone"].split()).isdisjoint(_forms(unit))


@cache
def is_known(unit: str) -> bool:
    return is_lone(unit) or any(_size(family, unit) for family in _families().values())


def may_be_unit(text: str, attached: bool) -> bool:
    """Whether a number before `text` may be an amount: not `4th`, `21A` or `12 Main St`."""
    if text.split()[0].lower().rstrip(".") in _known()["not_units"].split():
        return False
    if is_known(text):
        return True
    if " " in text and not text.islower():
        return False
    is_code = text.isascii() and (len(text) == 1 or (len(text) == 2 and text.isupper()))
    return not (attached and is_code) and not re.search(r"(?<!/m)\d", text)


def common_sizes(
    rows: Mapping[str, float], known: Sizes, into: str | None, money: bool = False
) -> tuple[str, dict[str, float]]:
    """The unit for amounts with so many `rows` in each unit, and the units that convert into it.

    `known` has the sizes of an earlier table, and `into` is a unit to prefer. With "", or `money`,
    thousands and millions become plain numbers.
    """
    commonest = max(rows, key=rows.__getitem__)
    magnitudes = _families()["magnitude"]
    itself = {_forms(next(iter(known), commonest))[-1]: 1.0}
    families = [*([magnitudes] if money else _families().values()), itself]
    fitting = [f for f in families if all(_size(f, unit) for unit in known)] or [known]
    family = max(fitting, key=lambda f: sum(n for unit, n in rows.items() if _size(f, unit)))
    sizes = {unit: size for unit in rows if (size := _size(family, unit))}
    if known:
        unit, share = next(iter(known.items()))
        base, one = into or "", (_size(family, unit) or share) / share
    elif family is magnitudes and (money or into == ""):
        base, one = "", 1.0
    else:
        # The scheme's own unit says nothing of cells that are all in one other.
        fits = into and len(set(sizes.values())) > 1 and _size(family, into)
        base = into if into and fits else max(sizes, key=rows.__getitem__)
        one = _size(family, base) or 1.0
    return base, {unit: known.get(unit, size / one) for unit, size in sizes.items()}


def terms(text: str) -> list[Term]:
    """The parts of `2h 50m`, `5'11`, `1 days 15:23:00` or `PT1H5M`. None if it is no such text."""
    if iso := _ISO.fullmatch(text):
        return [(figure, unit) for unit, figure in iso.groupdict().items() if figure]
    clock = _CLOCK.search(text)
    head = text[: clock.start()] if clock else text
    matches = list(_TERM.finditer(head))
    found = [(match[1], match[2]) for match in matches]
    if len(found) == 2 and found[0][1] in ("'", "′") and not found[1][1]:
        found[1] = (found[1][0], '"')
    if sum(len(match[0]) for match in matches) < len(head):
        return []
    if clock:
        whole, sixtieths, seconds, fraction = clock.groups()
        last = float((seconds or sixtieths) + (fraction or "")) / 60
        figure = int(whole) + ((int(sixtieths) + last) / 60 if seconds else last)
        found.append((f"{figure:.15f}", HOURS if seconds or head else MINUTES))
    return found if all(unit and is_known(unit) for _, unit in found) else []


def amount_of(text: str, known: Sizes) -> float | None:
    """What a person means by `1.5 h` or `2h 30m` in a column with these units."""
    single = re.fullmatch(r"(-?\d+(?:\.\d+)?) ?([^\d\s.,:][^\d]*\d?)", text)
    parts = terms(text) or ([(single[1], single[2])] if single else [])
    parts = [(f, HOURS if u == MINUTES and u not in known else u) for f, u in parts]
    if not parts or any("," in figure for figure, _ in parts):
        return None
    sizes = common_sizes({unit: 1 for _, unit in parts}, known, None)[1]
    if any(unit not in sizes for _, unit in parts):
        return None
    return round(sum(float(figure) * sizes[unit] for figure, unit in parts), DECIMALS)


def amount_text(number: float, known: Sizes) -> str | None:
    """`number` in the largest of these units that leaves a whole part and reads back as it."""
    spelt = [u for u in known if u not in (HOURS, MINUTES) and (number or known[u] == 1)]
    # Of `day` and `days`, the shorter goes with 1.
    spelt.sort(key=lambda unit: len(unit) if number == known[unit] else -len(unit))
    spelt.sort(key=lambda unit: (abs(number) < known[unit], -known[unit]))
    texts = [f"{number / known[unit]:.6g} {unit}" for unit in spelt]
    if HOURS in known and abs(number) < 1e9:
        minutes, seconds = divmod(round(number / known[HOURS] * 3600), 60)
        days, hours = divmod(minutes // 60, 24)
        texts += [f"{days} {unit} {hours:02}:{minutes % 60:02}:{seconds:02}" for unit in spelt]
        clock = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
        texts.append(clock if MINUTES in known else clock.removesuffix(":00"))
    return next((text for text in texts if amount_of(text, known) == number), None)
