"""Where a config's study of the paper is no longer the paper's."""

import yaml

from rctimpute.files import ROOT
from rctimpute.pipeline.studies import PAPER, Study, spell_out


def departures(study: Study) -> list[str]:
    """The keys of the design that differ from the published one, in any setting that both have."""
    entry = yaml.safe_load((ROOT / "data/published/published_design.yaml").read_text("utf-8"))
    published = spell_out({"studies": {PAPER: entry}})[PAPER].settings
    keys: set[str] = set()
    for name in published.keys() & study.settings.keys():
        theirs, ours = published[name].design, study.settings[name].design
        keys |= {key for key in theirs | ours if theirs.get(key) != ours.get(key)}
    return sorted(keys)
