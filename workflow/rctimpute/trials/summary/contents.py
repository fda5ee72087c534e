"""What a report tells beside the estimates. It lists no participant, and is fit for JSON."""

from typing import NotRequired, TypedDict


class Flow(TypedDict):
    """Each list has a count for every arm, and then for the rows without one."""

    unselected: dict[str, int]  # rows that are no part of the trial, and so have no arm, by why
    rows: list[int]
    left_out: dict[str, list[int]]  # by what they lack
    analyzed: list[int]
    lacking_covariate: list[int]  # of those analyzed, as is the next
    lacking_outcome: list[int]


class ColumnSummary(TypedDict):
    """One column among those analyzed. Each list has every arm, and then all together."""

    name: str
    missing: list[int]
    counts: NotRequired[list[tuple[str, list[int]]]]  # of a category, by level
    # Of a number: mean, SD, lower quartile, median and upper quartile.
    statistics: NotRequired[list[list[float | None]]]


class Patterns(TypedDict):
    columns: list[str]
    lacks: list[list[bool]]  # (pattern, column), the commonest patterns first
    counts: list[list[int]]  # (pattern, arm)
    rarer: int  # the patterns that are not listed


class Histogram(TypedDict):
    """A column's values by level or by bin. Those imputed are summed over the imputations."""

    name: str
    arm: str  # or "" for all
    levels: NotRequired[list[str]]
    edges: NotRequired[list[float]]
    observed: list[int]
    imputed: list[int]
    missing: int


class Trace(TypedDict):
    kind: str  # "coefficient"; or of imputed values the "mean", mean "rank" or "share" at `level`
    name: str
    level: str
    sweeps: list[int]
    chains: list[list[float]]


class Checks(TypedDict):
    """The pictures of one method's imputations."""

    method: str
    restriction: str
    histograms: list[Histogram]
    traces: list[Trace]


class OverVisits(TypedDict):
    """A trial with visits. Each list of lists has axes (arm, visit)."""

    labels: list[str]
    main: str
    dropout: list[str]  # the assumptions, the primary one first
    variance: str
    single_fit: str  # what a method that is not MI is called, or "" if a covariate is incomplete
    shared: list[str]  # the terms that have one coefficient for all visits
    seen: list[list[int]]
    gone: list[list[int]]  # seen neither then nor later
    means: list[list[float]]  # of those seen, as is the next
    sds: list[list[float]]
    fitted: list[list[float]]  # the primary MMRM's means, had all been in the arm and stayed


class Origin(TypedDict):
    file: str  # its name, or "" for a data frame
    sha256: str
    digest_of: str  # "file", or "values" where there is no file to read again
    seed: int
    options: dict[str, str]  # those that are not at their defaults
    versions: dict[str, str]


class Summary(TypedDict):
    outcome: str  # as in "died = Yes"
    has_offset: bool
    binned: list[str]
    strata: list[str]
    cluster: str
    unclustered: list[str]  # the arms in which each participant is a cluster
    clusters: list[int]  # in every arm, and then in all
    auxiliaries: list[str]
    flow: Flow
    baseline: list[ColumnSummary]
    outcomes: list[ColumnSummary]
    patterns: Patterns
    checks: list[Checks]
    origin: Origin
