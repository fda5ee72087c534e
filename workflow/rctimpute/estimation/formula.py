"""Model formulas, in R's notation. No part of one is ever evaluated as code."""

import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from rctimpute.errors import InputError
from rctimpute.estimation.factors import (
    NAME,
    EventTest,
    Factor,
    quoted,
    read_factor,
    read_response,
    read_strata,
    unquoted,
)
from rctimpute.option_names import option

MOST_COEFFICIENTS = 300
_DEEPEST = 30
_EXAMPLE = (
    'Write it like "y ~ x1 + x2 + t + t:x2", with `backticks` around a name that has spaces or '
    "signs."
)
_QUOTED = r"`[^`]*`"
_INNERMOST = rf"\((?:{_QUOTED}|[^`()])*\)"
_INNER = rf"\((?:{_QUOTED}|{_INNERMOST}|[^`()])*\)"
_CALL = rf"[\w.]+\s*\((?:{_QUOTED}|{_INNER}|[^`()])*\)"
_TOKEN = re.compile(rf"{_CALL}|{NAME}|\*\*|%in%|\S")
_OPERAND = re.compile(rf"{_CALL}|{NAME}")

Term = tuple[Factor, ...]
_INTERCEPT: Term = ()


@dataclass(frozen=True)
class Formula:
    response: Factor
    terms: tuple[Term, ...]  # all but the intercept, the main effects first
    event: str | None = None  # the second column of Surv(time, event)
    event_test: EventTest | None = None  # of Surv(time, status == 2)
    offset: Factor | None = None
    strata: tuple[str, ...] = ()  # the columns of strata(a, b), which are not among the terms

    @property
    def outcome(self) -> str:
        return self.response.name

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(factor.name for term in self.terms for factor in term))

    @property
    def outcome_columns(self) -> list[str]:
        exposure = self.offset.name if self.offset else None
        return [self.outcome, *filter(None, (self.event, exposure)), *self.strata]

    def renamed(self, names: Mapping[str, str]) -> tuple[Term, ...]:
        """The terms, with each column as the data spell it."""
        return tuple(
            _distinct(
                tuple(dict.fromkeys(factor.named(names[factor.name]) for factor in term))
                for term in self.terms
            )
        )


def parse(text: str) -> Formula:
    if not isinstance(text, str):
        raise InputError(f"The model {text!r} is not a formula. {_EXAMPLE}")
    tokens = list(_TOKEN.finditer(text := text.replace("survival::", "")))
    words = [token[0] for token in tokens]
    if words.count("~") != 1:
        raise InputError(f"The model {text!r} is not a formula. {_EXAMPLE}")
    if words.index("~") != 1 or not _OPERAND.fullmatch(words[0]) or words[0] in ("0", "1"):
        raise InputError(f"The model {text!r} must have one outcome before the ~. {_EXAMPLE}")
    response, event, event_test = read_response(words[0])
    listed = _Parser(text, tokens[2:]).whole()
    apart = [term for term in listed if any(factor.role != "term" for factor in term)]
    offsets = [term[0] for term in apart if term[0].role == "offset"]
    if len(offsets) > 1 or any(len(term) > 1 for term in apart):
        raise InputError(
            f"The model {text!r} may have one offset(), and neither that nor strata() may be in an "
            "interaction. For effects within strata, write arm*C(site) + strata(site)."
        )
    terms = tuple(sorted((term for term in listed if term and term not in apart), key=len))
    strata = tuple(term[0].name for term in apart if term[0].role == "stratum")
    formula = Formula(response, terms, event, event_test, next(iter(offsets), None), strata)
    for name in {response.name, event} & {*formula.variables, *strata}:
        raise InputError(f"The outcome {name!r} is on both sides of the model. Take one out.")
    return formula


def _distinct(terms: Iterable[Term]) -> list[Term]:
    """Stops at the limit, since a product of k columns has 2^k terms."""
    found: dict[frozenset[Factor], Term] = {}
    for term in terms:
        found.setdefault(frozenset(term), term)
        if len(found) > MOST_COEFFICIENTS:
            raise InputError(
                f"The model expands to over {MOST_COEFFICIENTS} terms, which is the limit. "
                "Join columns with +, and use * only for the interactions that you need."
            )
    return list(found.values())


def _interactions(left: list[Term], right: list[Term]) -> list[Term]:
    return _distinct(tuple(dict.fromkeys(a + b)) for a, b in itertools.product(left, right))


def _nested(outer: list[Term], inner: list[Term]) -> list[Term]:
    every = tuple(dict.fromkeys(itertools.chain(*outer)))
    return _distinct([*outer, *_interactions([every], inner)])


class _Parser:
    """Recursive descent, with a method for each level of precedence."""

    def __init__(self, text: str, tokens: list[re.Match[str]]) -> None:
        self.text, self.tokens, self.depth = text, tokens[::-1], 0

    def whole(self) -> list[Term]:
        terms = self._sum([_INTERCEPT])
        if self.tokens:
            raise self._unexpected()
        if _INTERCEPT not in terms:
            raise self._no_intercept()
        return terms

    def _no_intercept(self) -> InputError:
        return InputError(f"The model {self.text!r} has no intercept. Take out the '- 1' or '0 +'.")

    def _unexpected(self) -> InputError:
        found = repr(self.tokens[-1][0]) if self.tokens else "its end"
        advice = _EXAMPLE
        if found == "'|'":
            group = next((x[0] for x in self.tokens[::-1] if re.fullmatch(NAME, x[0])), None)
            advice = (
                "There are no random effects. Take that term out. An MMRM allows for a "
                "participant's visits by itself. For clusters, give "
                f"{option('cluster', group and unquoted(group))}."
            )
        return InputError(f"The model {self.text!r} is not a formula, at {found}. {advice}")

    def _accept(self, *operators: str) -> re.Match[str] | None:
        return self.tokens.pop() if self.tokens and self.tokens[-1][0] in operators else None

    def _sum(self, terms: list[Term]) -> list[Term]:
        sign = self._accept("+", "-")
        while True:
            while sign and sign[0] == "+" and (again := self._accept("+", "-")):
                sign = again
            if sign and sign[0] == "-":
                terms = self._without(terms, sign)
            else:
                terms = _distinct(terms + self._product())
            if not (sign := self._accept("+", "-")):
                return terms

    def _without(self, terms: list[Term], sign: re.Match[str]) -> list[Term]:
        words = re.finditer(r"[\w.]+(?:-[\w.]+)*", self.text)
        name = next((word[0] for word in words if word.start() < sign.start() < word.end()), None)
        hint = "If the '-' is part of a column's name, put backticks around that"
        hint += f": `{name}`." if name else "."
        if name and self._accept("0", "1"):
            raise InputError(f"{self._no_intercept()} {hint}")
        removed = self._product()
        gone = set(map(frozenset, removed))
        kept = [term for term in terms if frozenset(term) not in gone]
        # Even beside `baseline`, nobody writes smoker-baseline to take that column out again.
        unused = not set(itertools.chain(*removed)) <= set(itertools.chain(*kept))
        if len(terms) - len(kept) < len(gone) or (name and unused):
            raise InputError(
                f"The model {self.text!r} subtracts a term that it does not use. "
                f"Check the spelling. {hint}"
            )
        return kept

    def _product(self) -> list[Term]:
        terms = self._interaction()
        while operator := self._accept("*", "/", "%in%"):
            right = self._interaction()
            if operator[0] == "*":
                terms = _distinct([*terms, *right, *_interactions(terms, right)])
            else:
                terms = _nested(terms, right) if operator[0] == "/" else _nested(right, terms)
        return terms

    def _interaction(self) -> list[Term]:
        terms = self._power()
        while self._accept(":"):
            terms = _interactions(terms, self._power())
        return terms

    def _power(self) -> list[Term]:
        terms = base = self._operand()
        if not self._accept("**", "^"):
            return terms
        if not (self.tokens and re.fullmatch(r"[1-9][0-9]?", self.tokens[-1][0])):
            raise self._unexpected()
        power = int(self.tokens.pop()[0])
        if len(base) == 1 and len(base[0]) == 1:
            raise InputError(
                "Outside I(), a power crosses terms and leaves a single column as it is. "
                + (
                    "Add the power to the data as a column."
                    if base[0][0].function
                    else f"Write I({quoted(base[0][0].name)}**{power})."
                )
            )
        for _ in range(power - 1):
            terms, before = _interactions(terms, base), terms
            if len(terms) == len(before):
                break
        return terms

    def _operand(self) -> list[Term]:
        if self.depth < _DEEPEST and self._accept("("):
            self.depth += 1
            terms = self._sum([])
            self.depth -= 1
            if not self._accept(")"):
                raise self._unexpected()
            return terms
        if self._accept("."):
            raise InputError("The model cannot take '.' for all other columns. Name each of them.")
        if self._accept("0"):
            raise self._no_intercept()
        if self._accept("1"):
            return [_INTERCEPT]
        if not (self.tokens and _OPERAND.fullmatch(self.tokens[-1][0])):
            raise self._unexpected()
        text = self.tokens.pop()[0]
        return [(factor,) for factor in read_strata(text) or [read_factor(text)]]
