"""What a user may choose about a coding, and the method that each attribute then gets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from srgtool.errors import InputError, UsageError, listed, quoted, suggestion
from srgtool.notes import note, warn
from srgtool.scheme.document.attribute_form import unfit_reason
from srgtool.scheme.measurement import CATEGORICAL, LINEAR, Measurement
from srgtool.scheme.methods import BY_CODE, BY_TARGET, MOST_COLUMNS, Family, Fitted, Method
from srgtool.scheme.model import Attribute, Scheme

UNSEEN_POLICIES = ("code", "missing", "error")
DEFAULT_BUCKETS = 8
_OPERATIONS = {
    Family.TREE: "a tree compares them with <=",
    Family.DISTANCE: "a distance subtracts them",
    Family.LINEAR: "a linear model multiplies and adds them",
}


@dataclass(frozen=True)
class EncodeOptions:
    method: Method | None = None  # for every attribute that it can code
    methods: Mapping[str, Method] = field(default_factory=dict)  # for single attributes
    family: Family | None = None
    force: bool = False
    target: str | None = None
    positive: str | None = None  # the class that the methods which read the target count
    folds: int | None = None  # to fit those methods out of fold
    seed: int = 0
    buckets: int | None = None
    unseen: str = "code"
    bare_header: bool = False

    def __post_init__(self) -> None:
        # Callers in Python may give the names.
        try:
            methods = {name: Method(method) for name, method in self.methods.items()}
            object.__setattr__(self, "method", self.method and Method(self.method))
        except ValueError as error:
            raise UsageError(f"{error}.", f"Choose from {', '.join(Method)}.") from None
        if self.family not in (None, *Family):
            raise UsageError(f"--for is {self.family!r}.", f"Choose from {', '.join(Family)}.")
        object.__setattr__(self, "methods", methods)
        object.__setattr__(self, "family", self.family and Family(self.family))
        if self.unseen not in UNSEEN_POLICIES:
            raise UsageError(f"--unseen is {self.unseen!r}.", "Give code, missing or error.")
        if self.folds is not None and self.folds < 2:
            raise UsageError("--out-of-fold needs at least 2 folds.")
        if self.buckets is not None and not 1 <= self.buckets <= MOST_COLUMNS:
            raise UsageError(f"--buckets is out of range. Give 1 to {MOST_COLUMNS:,}.")

    def reads_target(self, scheme: Scheme) -> bool:
        """Whether a method has to be fitted to the classes."""
        again = self.folds is not None or self.positive is not None
        stored = {a.method for a in scheme.attributes if a.fitted is None or again}
        fitted = {a.method for a in scheme.attributes if a.fitted is not None} - stored
        return bool(BY_TARGET & (stored | ({self.method, *self.methods.values()} - fitted)))


def with_methods(scheme: Scheme, options: EncodeOptions) -> Scheme:
    """The scheme with each attribute's method: by name, for all, the scheme's, the family's."""
    named = {}
    for name, method in options.methods.items():
        attribute = scheme.find(name)
        if attribute is None:
            cure = suggestion(name, (known.name for known in scheme.attributes))
            raise InputError(f"There is no column {quoted(name)}, which --method names.", cure)
        if attribute.name == scheme.target:
            raise UsageError(f"{quoted(name)} is the target, which always has label codes.")
        is_text = attribute.type is Measurement.TEXT
        if reason := "is free text" if is_text else unfit_reason(attribute, method):
            raise InputError(f"{quoted(name)} {reason}.", "Change its type in a scheme.")
        named[attribute.name] = method
    chosen = {
        attribute.name: _with_method(attribute, named.get(attribute.name), options)
        for attribute in scheme.numbered
        if attribute.type not in (Measurement.IGNORE, Measurement.TEXT)
    }
    _note_passed_over([a for name, a in chosen.items() if name not in named], options.method)
    if options.folds and not any(attribute.method in BY_TARGET for attribute in chosen.values()):
        cure = "Choose mean, probability-ratio or james-stein with --method."
        raise UsageError("--out-of-fold needs a method that reads the target.", cure)
    _warn_of_idle_options(scheme, list(chosen.values()), options)
    if options.family is not None:
        _check_family(list(chosen.values()), options.family, options.force)
    plain = (replace(a, method=None, fitted=None) if a.method else a for a in scheme.attributes)
    return replace(scheme, attributes=tuple(chosen.get(a.name, a) for a in plain))


def _with_method(attribute: Attribute, method: Method | None, options: EncodeOptions) -> Attribute:
    if method is None and options.method and not unfit_reason(attribute, options.method):
        # Label codes are for categories. Asking for them says nothing about numbers.
        is_choice = options.method is not Method.LABEL or attribute.measured in CATEGORICAL
        method = options.method if is_choice else None
    method = method or attribute.method or method_for(options.family, attribute)
    fitted = attribute.fitted if method is attribute.method else None
    if method is Method.HASHING and (options.buckets or not fitted):
        fitted = Fitted(buckets=options.buckets or DEFAULT_BUCKETS)
    if method in BY_TARGET and fitted:
        other_class = options.positive is not None and fitted.columns != (options.positive,)
        fitted = None if options.folds or other_class else fitted
    return replace(attribute, method=None if method is Method.LABEL else method, fitted=fitted)


def _warn_of_idle_options(scheme: Scheme, coded: list[Attribute], options: EncodeOptions) -> None:
    methods = {attribute.method for attribute in coded}
    if options.buckets and Method.HASHING not in methods:
        warn("--buckets has no effect without --method hashing.")
    if options.positive is not None and not methods & BY_TARGET:
        warn("--class has no effect without a method that reads the target, such as mean.")
    stored = [attribute for attribute in coded if not (attribute.source or attribute.derive)]
    last = stored[-1] if stored[1:] and scheme.target is None else None
    unnamed = last and not any(
        scheme.find(name) is scheme.find(last.name) for name in options.methods
    )
    if (
        last
        and unnamed
        and last.method not in (None, Method.ORDINAL)
        and (options.method or options.family)
    ):
        warn(
            f"No target is named, so {quoted(last.name)} gets {last.method} codes like the rest. "
            "If it is the class, give --target."
        )


def _note_passed_over(attributes: list[Attribute], method: Method | None) -> None:
    if method in (None, Method.LABEL) or not attributes:
        return
    if all(attribute.method is not method for attribute in attributes):
        first = attributes[0]
        warn(
            f"{method} codes no attribute here: {quoted(first.name)} {unfit_reason(first, method)}."
        )
    elif method is Method.ORDINAL:
        nominal = [a.name for a in attributes if a.type is Measurement.NOMINAL and not a.method]
        if nominal:
            note(f"Gave label codes to {listed(nominal)}, as nominal values have no order.")


def _check_family(attributes: list[Attribute], family: Family, force: bool) -> None:
    faults = []
    reasons = {a.name: objection(family, a, a.method or Method.LABEL) for a in attributes}
    if refused := [attribute for attribute in attributes if reasons[attribute.name]]:
        first, others = refused[0], [attribute.name for attribute in refused[1:]]
        coding = f"{first.method or Method.LABEL} coding of {quoted(first.name)} ({first.measured})"
        also = f". It objects to the coding of {listed(others)} too" if others else ""
        cure = f"Choose {method_for(family, first)} for {quoted(first.name)}"
        faults.append((f"{coding}: {reasons[first.name]}{also}", cure))
    if reason := unit_objection(family, attributes):
        faults.append((f"these numbers: {reason}", "In the scheme, give them bins or ignore some"))
    for cause, cure in faults:
        if not force:
            raise InputError(f"--for {family} refuses {cause}.", f"{cure}, or add --force.")
        warn(f"--force overrides the objection to {cause}.")
    if unknown := without_units(family, attributes):
        warn(
            f"A {family} model adds up {listed(unknown)}, which means something only in one unit. "
            "Give each a `unit` in a scheme to have this checked."
        )


def method_for(family: Family | None, attribute: Attribute) -> Method:
    """The plainest coding of `attribute` that means something to the family."""
    kind = attribute.measured
    if family is None or family is Family.RULES or kind in LINEAR:
        return Method.LABEL
    if kind is Measurement.CYCLICAL:
        return Method.SINE_COSINE
    return (
        Method.ORDINAL if (family, kind) == (Family.TREE, Measurement.ORDINAL) else Method.ONE_HOT
    )


def objection(family: Family, attribute: Attribute, method: Method) -> str | None:
    """Why the family would do something meaningless with this coding."""
    kind = attribute.measured
    if kind in LINEAR or method is Method.ONE_HOT:
        return None
    if method is Method.BINARY:
        return "each bit joins values that have nothing in common"
    if method is Method.HASHING:
        return "a bucket joins values by chance"
    if family is Family.RULES:
        if method in BY_CODE:
            return None
        return "a rule would test a computed number in place of the values themselves"
    if kind is Measurement.CYCLICAL:
        if method is Method.SINE_COSINE:
            return None
        return (
            f"the ends of its cycle are neighbours but get far numbers, and {_OPERATIONS[family]}"
        )
    if method in BY_CODE:
        if kind is Measurement.NOMINAL:
            return f"its codes are only labels, and {_OPERATIONS[family]}"
        if family is not Family.TREE:
            return f"its codes give only an order, and {_OPERATIONS[family]}"
    elif method is Method.VISUAL_FREQUENCY and family is not Family.TREE:
        return f"its codes are only places on an axis, and {_OPERATIONS[family]}"
    elif family is Family.DISTANCE:
        return "different values with a like statistic would lie at no distance"
    return None


def _summed(family: Family, attributes: Sequence[Attribute]) -> list[Attribute]:
    adds = family in (Family.DISTANCE, Family.LINEAR)
    return [
        a for a in attributes if adds and a.measured not in {*CATEGORICAL, Measurement.CYCLICAL}
    ]


def _unit(attribute: Attribute) -> str | None:
    return "days" if attribute.is_date else attribute.unit


def unit_objection(family: Family, attributes: Sequence[Attribute]) -> str | None:
    """Why the family cannot add up these attributes: 3 kg + 5 m means nothing."""
    by_unit: dict[str, str] = {}
    for attribute in _summed(family, attributes):
        if unit := _unit(attribute):
            by_unit.setdefault(unit, f"{quoted(attribute.name)} (in {quoted(unit)[1:-1]})")
    if len(by_unit) < 2:
        return None
    first, second, *_ = by_unit.values()
    return f"it would add {first} to {second}, and a sum across units means nothing"


def without_units(family: Family, attributes: Sequence[Attribute]) -> list[str]:
    """The attributes that the family would add up although their units are not known."""
    summed = _summed(family, attributes)
    return [a.name for a in summed if not _unit(a)] if len(summed) > 1 else []
