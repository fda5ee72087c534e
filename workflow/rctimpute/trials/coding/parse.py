"""From a column's cells to its levels: which are missing, which are the same, and their order."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.counts import Bools, Floats, Ints
from rctimpute.errors import InputError, listing, plural
from rctimpute.option_names import option
from rctimpute.reading.labels import Key, fold, identity, tidy
from rctimpute.reading.numbers import Elsewhere, read_numbers
from rctimpute.reading.value_labels import Labelled
from rctimpute.trials.coding.coded_column import MOST_NUMERIC_LEVELS, Coded

ALWAYS_MISSING = frozenset({"", "na", "."})
_SPREADSHEET_ERROR = re.compile(r"#(n/?[abdv]|н/д|[^\s#]{3,}[!?])|err:5\d\d")
_CODE = re.compile(r"\d+(\.\d*[1-9]\d*)?")
_ABBREVIATION = re.compile(r"(?!YES$|NO$|TRUE$|FALSE$|MALE$|NEG$|POS$)[A-Z]{2,5}")


@dataclass(frozen=True)
class _Cells:
    """The distinct cells of a column. Numbers stay in arrays, since there may be one a row."""

    values: np.ndarray
    rows: Ints  # how many rows have each
    numbers: Floats  # NaN for a word
    words: dict[int, str]  # folded, by position
    labelled: dict[int, Labelled]
    decimal: str

    def named(self, token: Any) -> Bools:
        """The cells that an option's value stands for: by their text or label, else their code."""
        key = identity(token, self.decimal)
        named = self.numbers == (key if isinstance(key, float) else np.nan)
        named[[i for i, word in self.words.items() if identity(word, self.decimal) == key]] = True
        named[[i for i, cell in self.labelled.items() if identity(cell.label) == key]] = True
        if not named.any():
            named[[i for i, cell in self.labelled.items() if identity(cell.code) == key]] = True
        return named

    def spelt(self, texts: Iterable[str]) -> Bools:
        """Which cells hold one of these folded texts. Value labels are not searched."""
        found, texts = np.zeros(len(self.values), dtype=bool), set(texts)
        found[[i for i, word in self.words.items() if word in texts]] = True
        for index, cell in self.labelled.items():
            found[index] = "" in texts and not fold(cell.code)
        return found


def code(
    name: str,
    column: pd.Series,
    missing: Sequence[Any] = (),
    not_missing: Sequence[Any] = (),
    blank: Any = None,
    decimal: str | None = None,
    elsewhere: Elsewhere = lambda: None,
    typed: bool = True,
) -> Coded:
    """Number a column's levels: a categorical's in order, else numbers rising and then words."""
    raw, values = _distinct(name, column)
    is_text = typed and values.dtype == object and all(isinstance(x, str | bytes) for x in values)
    if blank is not None:
        raw, values, blanks = _fill_blanks(raw, values, blank)
    rows = np.bincount(raw + 1, minlength=len(values) + 1)[1:]
    labelled = _labelled(values)
    bare = values.copy()
    annotated = bool(2 * np.count_nonzero(rows[list(labelled)]) < np.count_nonzero(rows))
    for index, cell in labelled.items():
        bare[index] = _key_of(cell, annotated)
    read = read_numbers(name, bare, decimal, missing, elsewhere)
    words = {i: fold(bare[i]) for i in np.flatnonzero(np.isnan(read.values)).tolist()}
    cells = _Cells(values, rows, read.values, words, labelled, read.decimal)

    nothing = np.zeros(len(values), dtype=bool)
    named = {fold(token): cells.named(token) & (rows > 0) for token in (*missing, *not_missing)}
    absent, real = (
        np.any([nothing, *(named[fold(token)] for token in tokens)], axis=0)
        for tokens in (missing, not_missing)
    )
    if blank is not None:
        real |= cells.named(blank)
    errors = cells.spelt(filter(_SPREADSHEET_ERROR.fullmatch, words.values())) & ~real & ~absent
    # Among a few levels, it could be a name.
    measured = int(np.isfinite(cells.numbers).sum()) > MOST_NUMERIC_LEVELS
    not_numbers = cells.spelt(["nan"] * measured) & ~real & ~absent
    declared = nothing.copy()
    declared[[index for index, cell in labelled.items() if cell.missing]] = True
    usual = (cells.spelt(ALWAYS_MISSING) | declared | not_numbers) & ~real & ~absent

    own_order = isinstance(column.dtype, pd.CategoricalDtype)
    coded = _merge(name, raw, cells, (rows > 0) & ~(absent | usual | errors), own_order)
    coded = replace(
        coded,
        ordered=(own_order and bool(column.cat.ordered)) or _rises(coded),
        decimal=read.decimal,
        textual=is_text or (own_order and not labelled),
        notes=read.notes,
        warnings=(*read.warnings, *coded.warnings),
        real=frozenset(words.get(i, cells.numbers[i]) for i in np.flatnonzero(real).tolist()),
        found=frozenset(token for token, where in named.items() if where.any()),
    )
    if blank is not None:
        coded = coded.note(
            f"In {name!r}, blank is read as {str(blank)!r} ({plural(blanks, 'row')})."
        )
    if count := int(rows[real & cells.spelt(ALWAYS_MISSING) & ~absent].sum()):
        shown = listing(values[real & cells.spelt(ALWAYS_MISSING) & (rows > 0)])
        coded = coded.note(f"In {name!r}, {shown} is a real level ({plural(count, 'row')}).")
    for where, what in (
        (errors, "spreadsheet errors"),
        (declared & usual, "declared codes"),
        (not_numbers, "undefined numbers"),
    ):
        if count := int(rows[where].sum()):
            shown = listing(values[where & (rows > 0)], 5)
            coded = coded.note(
                f"In {name!r}, {what} are missing: {shown} ({plural(count, 'row')})."
            )
    return _doubt_na(coded, int(rows[usual & cells.spelt(["na"])].sum()))


def _distinct(name: str, column: pd.Series) -> tuple[Ints, np.ndarray]:
    """The distinct cells, and each row's position among them or -1."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        raw, distinct = column.cat.codes.to_numpy(dtype=np.int64), column.cat.categories
    else:
        try:
            raw, distinct = pd.factorize(column)
        except (TypeError, NotImplementedError) as error:
            raise InputError(
                f"{name!r} holds lists or records. Give it one value a row."
            ) from error
    return raw, distinct.to_numpy(dtype=None if distinct.dtype.kind in "iuf" else object)


def _labelled(values: np.ndarray) -> dict[int, Labelled]:
    if values.dtype != object or Labelled not in set(map(type, values)):
        return {}
    return {index: cell for index, cell in enumerate(values) if isinstance(cell, Labelled)}


def _key_of(cell: Labelled, annotated: bool) -> Key:
    """A labelled cell's label, or its code if the column is numbers with a few labels."""
    return cell.code if annotated and isinstance(cell.code, float) else identity(str(cell))


def _fill_blanks(raw: Ints, values: np.ndarray, level: Any) -> tuple[Ints, np.ndarray, int]:
    """Give blank cells this level, and count them. A new level goes first, as "none" would."""
    for texts in ({""}, ALWAYS_MISSING):  # R and SAS write NA and . where a cell was blank.
        marks = [isinstance(value, str | bytes) and fold(value) in texts for value in values]
        if (is_blank := np.array([*marks, True])[raw]).any():
            break
    key, labelled = identity(level), _labelled(values)
    same = [index for index, value in enumerate(values) if identity(value) == key]
    same += [index for index, cell in labelled.items() if identity(cell.code) == key]
    if not same:
        values, raw, same = np.array([level, *values], dtype=object), raw + 1, [0]
    return np.where(is_blank, same[0], raw), values, int(is_blank.sum())


def _merge(name: str, raw: Ints, cells: _Cells, kept: Bools, own_order: bool) -> Coded:
    """Cells with one key are one level, spelt as most rows spell it."""
    common_first = np.flatnonzero(kept)[np.argsort(-cells.rows[kept], kind="stable")]
    is_word = np.isnan(cells.numbers[common_first])
    numeric = common_first[~is_word]
    numbers, first, inverse = np.unique(
        cells.numbers[numeric], return_index=True, return_inverse=True
    )
    level = np.full(len(kept) + 1, -1)
    level[numeric] = inverse
    spellings: dict[str, list[int]] = {}
    for index in common_first[is_word].tolist():
        spellings.setdefault(cells.words[index], []).append(index)
    words = sorted(spellings)
    for number, word in enumerate(words, start=len(numbers)):
        level[spellings[word]] = number

    keys = (*numbers.tolist(), *words)
    spelt = numbers if cells.values.dtype.kind == "f" else cells.values[numeric[first]]
    values = [value.strip() if type(value) is str else value for value in spelt.tolist()]
    worded = cells.values[[spellings[word][0] for word in words]]
    values += [tidy(value) if isinstance(value, str | bytes) else value for value in worded]
    labelled = {int(level[index]): cell for index, cell in cells.labelled.items() if kept[index]}
    for number, cell in labelled.items():
        values[number] = str(cell)
    by_key = {keys[number]: cell for number, cell in labelled.items()}
    respelt = _respelt(cells.values[numeric], inverse)
    coded = Coded(name, level[raw], keys, tuple(values), labelled=by_key, respelt=respelt)

    for indices in (indices for indices in spellings.values() if len(indices) > 1):
        if len(texts := sorted(set(map(tidy, cells.values[indices])))) > 1:
            coded = coded.warn(f"In {name!r}, {listing(texts)} are read as one level.")
    if shared := [cell for cell in labelled.values() if cell.shared]:
        coded = coded.warn(
            f"In {name!r}, codes that share a label are kept apart: {listing(shared)}. "
            "If they mean the same, recode them."
        )
    return coded.reordered(pd.unique(level[:-1][kept])) if own_order else coded


def _respelt(cells: np.ndarray, numbers: Ints) -> tuple[str, ...]:
    """Two spellings of one number that may be two codes, such as 1.1 and 1.10, if there are any."""
    if cells.dtype != object:
        return ()
    shared = np.bincount(numbers)[numbers] > 1
    seen: dict[int, str] = {}
    for cell, number in zip(cells[shared], numbers[shared].tolist(), strict=True):
        text = tidy(cell) if isinstance(cell, str) else ""
        if _CODE.fullmatch(text) and seen.setdefault(number, text) != text:
            return tuple(sorted((seen[number], text)))
    return ()


def _rises(coded: Coded) -> bool:
    """Whether the levels are in the order of numbers: their own, or the codes of their labels."""
    numbers = replace(coded, keys=coded.stored).numbers
    return bool(np.isfinite(numbers).all() and (np.diff(numbers) > 0).all())


def _doubt_na(coded: Coded, rows: int) -> Coded:
    """Point out an NA that may be a level, as North America is beside EU and APAC."""
    if rows and len(coded.keys) == len(words := coded.words) > 0:
        message = (
            f"In {coded.name!r}, 'NA' is read as missing ({plural(rows, 'row')}). "
            f"If it is a real level, give {option('not_missing', ['NA'])}. That holds in every "
            f"column, so name those where NA does mean missing with {option('missing_in')}."
        )
        if all(map(_ABBREVIATION.fullmatch, words)):
            return coded.warn(message)
        if rows < np.count_nonzero(coded.codes < 0):  # Missing is also written another way.
            return coded.note(message)
    return coded
