from types import SimpleNamespace

import pytest
from snakemake.resources import Resources

from rctimpute.pipeline.internals import keep_names


def resources_after(*typed):
    rule = SimpleNamespace(resources=Resources.parse(list(typed), allow_expressions=True))
    keep_names([rule], ["snakemake", "--default-resources", *typed])
    return rule.resources


@pytest.mark.parametrize("name", ["12345", "007", "2024-17", "all", "all.q", "1e5", "1_000", "a,b"])
def test_a_name_stays_as_it_was_typed(name):
    resources = resources_after(f"account={name}", f"slurm_partition='{name}'")
    assert (resources["account"].value, resources["slurm_partition"].value) == (name, name)


def test_amounts_and_expressions_are_left_alone():
    resources = resources_after("mem_mb=500", "queue='long' if attempt > 1 else 'short'")
    assert resources["mem_mb"].value == 500
    assert resources["queue"].is_evaluable()
