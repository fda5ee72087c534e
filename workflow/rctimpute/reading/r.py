"""R's .rds and .RData files. Only the data frame's columns are converted, and no code is run."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from rctimpute.errors import InputError
from rctimpute.reading import limits
from rctimpute.reading.labels import decoded, fold
from rctimpute.reading.table import RawTable, Source
from rctimpute.reading.value_labels import Labelled, with_labels

_ATOMIC = ("LGL", "INT", "REAL", "STR")
_TIME_UNITS = {"Date": "D", "POSIXct": "s"}


def read_r(source: Source) -> RawTable:
    frames = dict(_data_frames("the data", _parse(source)))
    if not frames:
        raise InputError(
            f"{source.path} is an R file with no data frame. Save one with saveRDS(trial, file)."
        )
    headers = {name: list(_attribute(frame, "names")) for name, frame in frames.items()}
    chosen = source.choose(headers, "data frame")
    names, vectors = headers[chosen], frames[chosen].value
    rows = max((len(vector.value) for vector in vectors if _is_atomic(vector)), default=0)
    limits.check_values(source.path, rows * len(names))

    def column(index: int) -> pd.Series:
        if _is_atomic(vectors[index]):
            return _column(vectors[index]).rename(names[index])
        if source.uses(names[index]):
            raise InputError(f"{names[index]!r} is a list or a matrix. Give it one value a row.")
        return pd.Series(["(an R list or matrix)"] * rows, name=names[index])

    def take(positions: Sequence[int]) -> pd.DataFrame:
        return pd.concat(map(column, positions), axis="columns")

    return RawTable(names, take)


def _parse(source: Source) -> Any:
    from rdata.parser import DEFAULT_ALTREP_MAP, parse_data

    expanded = 0

    def counted(expand: Callable[[Any], Any]) -> Callable[[Any], Any]:
        def checked(state: Any) -> Any:  # R stores 1:1e9 as three numbers.
            nonlocal expanded
            expanded += int(state.value[0])
            limits.check_values(source.path, expanded)
            return expand(state)

        return checked

    compact = {k: counted(v) for k, v in DEFAULT_ALTREP_MAP.items() if k.startswith(b"compact")}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about the file's extension.
        constructors = {**DEFAULT_ALTREP_MAP, **compact}
        try:
            return parse_data(source.content, altrep_constructor_dict=constructors).object
        except (ValueError, NotImplementedError) as error:
            if "RObjectType" not in str(error):
                raise
            raise InputError(
                f"{source.path} is an R file with an object that is not read, such as a fitted "
                "model. Save the data frame alone, with saveRDS(trial, file)."
            ) from error


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """The names and values of a pairlist, which holds a workspace or an object's attributes."""
    while node is not None and node.info.type.name == "LIST":
        if node.tag is not None:
            yield _string((node.tag.referenced_object or node.tag).value) or "", node.value[0]
        node = node.value[1]


def _data_frames(name: str, node: Any) -> Iterator[tuple[str, Any]]:
    if "data.frame" in _attribute(node, "class"):
        yield name, node
    elif node.info.type.name == "LIST":
        for inner, value in _pairs(node):
            yield from _data_frames(inner, value)
    elif node.info.type.name == "VEC" and not len(_attribute(node, "class")):
        inner_names = list(_attribute(node, "names")) or range(1, len(node.value) + 1)
        for inner_name, value in zip(inner_names, node.value, strict=True):
            yield from _data_frames(f"{name}${inner_name}".removeprefix("the data$"), value)


def _is_atomic(vector: Any) -> bool:
    # scale() leaves a matrix of one column.
    return vector.info.type.name in _ATOMIC and np.prod(_attribute(vector, "dim")[1:]) == 1


def _string(node: Any) -> str | None:
    return None if node.value is None else decoded(node.value)


def _values(vector: Any) -> pd.Series:
    if vector.info.type.name == "STR":
        return pd.Series([_string(node) for node in vector.value], dtype=object)
    values = pd.Series(np.ma.getdata(vector.value))
    absent = np.ma.getmaskarray(vector.value)
    return values.convert_dtypes().mask(absent) if absent.any() else values


def _attribute(node: Any, name: str) -> list[Any]:
    value = dict(_pairs(node.attributes)).get(name)
    return [] if value is None or value.info.type.name not in _ATOMIC else _values(value).tolist()


def _column(vector: Any) -> pd.Series:
    values, classes = _values(vector), _attribute(vector, "class")
    if "factor" in classes:
        return _factor(values, _attribute(vector, "levels"), "ordered" in classes)
    if "integer64" in classes:
        integers = pd.Series(values.to_numpy().view(np.int64), dtype="Int64")
        return integers.mask(integers == np.iinfo(np.int64).min)
    for kind, unit in _TIME_UNITS.items():
        if kind in classes:
            return pd.to_datetime(values.astype(float), unit=unit, errors="coerce")
    codes = dict(_pairs(vector.attributes)).get("labels")
    names = [] if codes is None else _attribute(codes, "names")
    missing = [(code, code) for code in _attribute(vector, "na_values")]
    missing += [tuple(span)] if (span := _attribute(vector, "na_range")) else []
    return with_labels(
        values, dict(zip(_attribute(vector, "labels"), names, strict=False)), missing
    )


def _factor(numbers: pd.Series, levels: list[str | None], ordered: bool) -> pd.Series:
    # R has an NA of its own, so a level that is spelt "NA" was meant as one.
    cells = [Labelled(x, x) if x is not None and fold(x) == "na" else x for x in levels]
    renumbered, categories = pd.factorize(pd.Series(cells, dtype=object))
    codes = np.append(-1, renumbered)[numbers.fillna(0).to_numpy(dtype=int)]
    return pd.Series(pd.Categorical.from_codes(codes, categories, ordered=ordered))
