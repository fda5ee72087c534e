"""What a report tells beside the estimates. It is all summaries, and all fit for JSON."""

from typing import NotRequired, TypedDict


class Flow(TypedDict):
    """Each list has a count for every arm, and then for the rows without one."""

    rows: list[int]
    left_out: dict[str, list[int]]  # by what they lack
    analyzed: list[int]
    lacking_covariate: list[int]  # of those analyzed, as is the next
    lacking_outcome: list[int]


class Summary(TypedDict):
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


class Chains(TypedDict):
    number: int
    burn_in: int
    thin: int
    r_hat: float | None  # the worst, over the coefficients and the means of imputed values
    ess: float | None


class Performed(TypedDict):
    """How one method ran under one restriction."""

    method: str
    restriction: str
    function: str  # as in the registry
    strata: str
    model: str  # the imputation model, or "" if the method draws nothing
    weighted: bool  # by the analysis model's likelihood
    prior_sd: float | None
    chains: Chains | None
    unidentified: list[list[str]]
    # One method keeps its histograms, and one run its traces.
    histograms: list[Histogram]
    traces: list[Trace]


class Origin(TypedDict):
    file: str  # its name, or "" for a data frame
    sha256: str
    digest_of: str  # "file", or "values" where there is no file to read again
    seed: int
    options: dict[str, str]  # those that are not at their defaults
    versions: dict[str, str]


class Background(TypedDict):
    treatment: str
    arms: list[str]  # the control first
    outcome: str  # as in "died = Yes"
    has_offset: bool
    binned: list[str]
    cluster: str
    clusters: list[int]  # in every arm, and then in all
    auxiliaries: list[str]
    flow: Flow
    baseline: list[Summary]
    outcomes: list[Summary]
    patterns: Patterns
    runs: list[Performed]
    origin: Origin
