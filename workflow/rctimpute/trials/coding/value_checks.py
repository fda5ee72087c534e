"""Warnings about values that are analyzed as they stand, but may not be meant so."""

import re

import numpy as np

from rctimpute.counts import Bools
from rctimpute.errors import listing
from rctimpute.estimation.factors import quoted
from rctimpute.option_names import option
from rctimpute.reading.labels import bare, fold, spell
from rctimpute.trials.coding.coded_column import Coded

RARE = 2
MOST_WORDED_LEVELS = 30

_REDCAP = "ni|nask|asku|navu?|msk|inv|unk|np|qs|qi|trc|unc|der|[pn]inf"
_LOOKS_MISSING = re.compile(
    r"-+|\?+|\.[a-z]|#.*|<?n[./ ]*a\.?>?|n\.?[/.]?[dk]\.?|nan|nat|null|-?inf|missing|unknown|"
    r"refused|declined|(don'?t|do not) know|prefer not to (say|answer)|"
    r"no (information|answer|data)|"
    r"not (known|available|recorded|applicable|done|assessed|asked|reported|answered)|"
    rf"asked but unknown|{_REDCAP}|.+ \(({_REDCAP}|na)\)|-9+|-[78]+|99+|[–—]"
)
# Names of columns that hold codes, and of those that hold measurements.
_GROUPING = re.compile(
    r"(study|trial|pool(ed)?)?(site|cent(er|re)|ctr|clinic|hospital|practice|school|village|"
    r"country|region|cluster|block|strat(um|a)|inst(itution)?|inv(estigator)?|ward|therapist)"
    r"(id|no?|nr|num|number|cd|gr(ou)?p)?|.*(code|gr\d+n?)"
)
_MEASURE = re.compile(r"^age|weight|height|bmi|score|base|[sd]bp|days|weeks|months|years|tot")
_FILLERS = [
    *(int(digit * length) for digit in "789" for length in range(2, 10)),
    *(10**length - less for length in range(2, 7) for less in (2, 3)),
    *(
        float(f"{digit * whole}.{digit * part}")
        for digit in "89"
        for whole in range(2, 8)
        for part in (1, 2, 3)
    ),
]
_SENTINELS = np.array([*_FILLERS, *(-number for number in _FILLERS), -1, -7, -8, -9])


def looks_missing(label: str) -> bool:
    return bool(_LOOKS_MISSING.fullmatch(fold(label)))


def offer_missing(coded: Coded, label: str) -> str:
    """The option that makes a label missing. A number or a sign may be real in another column."""
    if sum(map(str.isalpha, label)) > 1:
        return option("missing", [label])
    return option("missing_in", {coded.name: [label]})


def _flag_missing(coded: Coded, levels: list[int]) -> Coded:
    labels = [coded.label(level) for level in levels if coded.keys[level] not in coded.real]
    if not labels:
        return coded
    remedy = offer_missing(coded, labels[0])
    verdict = (
        "is analyzed as a real value. If it means"
        if len(labels) == 1
        else ("are analyzed as real values. For each that means")
    )
    return coded.warn(f"In {coded.name!r}, {listing(labels)} {verdict} missing, say so: {remedy}.")


def flag_lookalikes(coded: Coded) -> Coded:
    """Warn of levels, be they words or numbers, that look like codes for missing."""
    found = _sentinels(coded) | np.array(list(map(looks_missing, coded.labels)), dtype=bool)
    if {"+", "-"} <= set(coded.keys):
        found[coded.keys.index("-")] = False
    numbers = np.sort(coded.numbers[np.isfinite(coded.numbers)])
    if len(numbers) > 2 and numbers[-1] == 9 and numbers[-2] < 8:
        found[coded.keys.index(9)] = True
    return _flag_missing(coded, np.flatnonzero(found).tolist())


def flag_missing_words(coded: Coded) -> Coded:
    """Warn of words that look like codes for missing. Numbers such as 99 pass, as in ids."""
    words = np.flatnonzero(np.isnan(coded.numbers)).tolist()
    return _flag_missing(coded, [level for level in words if looks_missing(coded.label(level))])


def flag_sentinels(coded: Coded) -> Coded:
    return _flag_missing(coded, np.flatnonzero(_sentinels(coded)).tolist())


def _sentinels(coded: Coded) -> Bools:
    """Numbers such as 999 or -99 that lie far from the rest, or are far more common."""
    numbers, units = coded.numbers, coded.units
    suspect = np.isin(numbers, _SENTINELS)
    found = np.isin(numbers, [k for k, x in coded.labelled.items() if looks_missing(x.label)])
    usual = ~suspect & np.isfinite(numbers)
    if (rest := numbers[usual]).size > 1:
        gap = np.maximum(numbers - rest.max(), rest.min() - numbers)
        far = gap > max(np.ptp(rest) / 2, 5)
        negative = (rest.min() >= 0) & (numbers < np.where(rest.min() > 1, 0, -1))
        common = (np.abs(numbers) >= 99) & (units > 3 * units[usual].max() + RARE)
        found |= suspect & (far | negative | common)
    return found


def holds_codes(coded: Coded, in_model: bool) -> tuple[bool, Coded]:
    """Whether a column of many numbers holds codes, such as sites, and the column with the reason.

    Only what the file stores as text is taken for codes. A doubt gets a warning either way.
    """
    name, size, term = coded.name, len(coded.keys), quoted(coded.name)
    by_name = bool(_GROUPING.fullmatch(bare(name)))
    measured = not by_name and _MEASURE.search(bare(name))
    whole = not coded.words and not (coded.numbers % 1).any() and coded.numbers.min() >= 0
    padded = whole and any(isinstance(x, str) and re.match(r"0\d", x) for x in coded.values)
    repeated = 2 * size <= coded.units.sum()
    if (coded.textual or coded.words) and repeated and (by_name or (padded and not measured)):
        how = f" Write I({term}) to make it a number." * (in_model and not coded.words)
        return True, coded.note(f"{name!r} holds codes as text, so each is a level.{how}")
    if measured or not (whole and (coded.textual or by_name or padded)):
        return False, coded
    few = size <= min(MOST_WORDED_LEVELS, coded.units.sum() / 5)
    as_levels = coded.textual and few and coded.numbers.min() > 100
    reason = "is stored as text or as a factor" if coded.textual else "looks like codes"
    how = f"Write C({term}) to make each value a level, or I({term}) to make it a number."
    return as_levels, coded.warn(
        f"{name!r} has whole numbers, but {reason}. It is taken as "
        f"{f'{size} levels' if as_levels else 'a number'}. "
        + (how if in_model else "Store measurements as numbers, and put a letter before codes.")
    )


def flag_respelt(coded: Coded) -> Coded:
    if not coded.respelt:
        return coded
    return coded.warn(
        f"In {coded.name!r}, texts of one number are one level, such as {listing(coded.respelt)}. "
        "If they are different codes, put a letter before each."
    )


def flag_misspellings(coded: Coded) -> Coded:
    name = coded.name
    if rare := [label for label, n in zip(coded.labels, coded.units, strict=True) if n <= RARE]:
        coded = coded.warn(
            f"In {name!r}, at most {RARE} rows have the level {listing(rare)}. "
            "Correct it if it is misspelt, or merge it with another."
        )
    alike: dict[str, list[str]] = {}
    for key in coded.keys:
        word = re.sub(r"(?<=\D)[-_ ]+(?=.)|[.,;:]+$", "", spell(key))
        initial = word[0] if word in ("yes", "no", "male", "female", "true", "false") else word
        alike.setdefault(initial, []).append(spell(key))
    for first, second, *_ in (keys for keys in alike.values() if len(keys) > 1):
        coded = coded.warn(
            f"In {name!r}, {first!r} and {second!r} are two levels. "
            "If they mean the same, spell them alike."
        )
    return coded


def flag_words_among_numbers(coded: Coded) -> Coded:
    """Warn of a stray word in a factor whose other levels are numbers."""
    words = [
        coded.label(level)
        for level, key in enumerate(coded.keys)
        if isinstance(key, str) and key not in coded.labelled and key not in coded.real
    ]
    words = [word for word in words if not looks_missing(word)]
    if not words or np.isfinite(coded.numbers).sum() < max(2, len(words)):
        return coded
    return coded.warn(
        f"{coded.name!r} holds numbers and also {listing(words, 5)}, and each is analyzed as a "
        f"level. Correct what is mistyped, and name what means missing with {option('missing_in')}."
    )
