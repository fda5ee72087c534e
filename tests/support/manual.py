"""Running the blocks of a page as they stand, in a scratch project."""

import re

import numpy as np
import pandas as pd
import rdata

from rctimpute.files import ROOT
from support.project import Project
from support.trials import gappy_trial

BLOCK = re.compile(r"^```(\w+)(?: (file|entry)=(\S+))?\n(.*?)^```", re.MULTILINE | re.DOTALL)
# This environment stands in for a new .venv. The tests do not start themselves again.
RUN = """#!/bin/sh
case "$*" in
pytest) exit ;;
"rctimpute simulate "*) set -- "$@" --replications 25 ;;
esac
PYTHONPATH=workflow exec "$@"
"""


def blocks(page, start="", end=None):
    whole = (ROOT / page).read_text("utf-8")
    return BLOCK.findall(whole[whole.index(start) : end and whole.index(end)])


def commands(page):
    """Each line of the page's shell blocks."""
    scripts = (text for language, *_, text in blocks(page) if language == "sh")
    return [line for text in scripts for line in text.replace("\\\n", "").splitlines() if line]


def follow(page, project: Project, start="", end=None):
    """Returns the output of each block that is a command."""
    (project / "run").write_text(RUN)
    outputs = []
    for language, kind, name, text in blocks(page, start, end):
        if kind == "file":
            (project / name).parent.mkdir(exist_ok=True)
            (project / name).write_text(text)
        elif kind == "entry":
            before = (project / name).read_text().removesuffix("}\n")
            (project / name).write_text(before + text + "}\n")
        elif program := {"sh": ("sh", "-ec"), "python": ("python", "-c")}.get(language):
            outputs.append(project.run("./run", *program, text))
    return outputs


def with_users_files(project):
    """Made-up trials, under the names and with the columns that the pages use."""
    rng, trial = np.random.default_rng(1), gappy_trial(150).dropna(subset="arm")
    trial["bmi"] = rng.normal(27, 4, len(trial))
    trial.to_csv(project / "trial.csv", index=False)
    trial.drop(columns="arm").fillna({"score": 0}).to_csv(project / "pilot.csv", index=False)

    wide = trial[["arm"]].assign(patient=trial.index, base=trial["age"] / 10)
    for week in (4, 8, 12):
        seen = trial["early"].where(trial.index % 30 > week / 2)
        wide[f"week{week}"] = seen + rng.normal(size=len(wide))
    wide.to_csv(project / "wide.csv", index=False)
    long = pd.wide_to_long(wide, "week", "patient", "at").reset_index()
    long = long.rename(columns={"week": "score", "at": "week"})
    long.to_csv(project / "visits.csv", index=False)

    adam = long.rename(columns={"score": "CHG", "arm": "TRTP", "base": "BASE"}).assign(
        USUBJID=long["patient"].map("01-{:03}".format),
        AVISIT=long["week"].map("Week {}".format),
        SITEGR1=(701 + long["patient"] % 3).astype(str),
        PARAMCD="ACTOT",
        ANL01FL="Y",
        DTYPE=np.where(long["score"].isna(), "LOCF", ""),
    )
    words = adam.select_dtypes(exclude="number")
    rdata.write_rds(
        project / "adadas.rds", adam.fillna({"CHG": 0}).astype(dict.fromkeys(words, object))
    )
    return project
