import pytest

from rctimpute.simulation.blocks import BLOCK, blocks_of, parts
from rctimpute.simulation.costs import BATCH, parts_by_cost


@pytest.mark.parametrize("per_job", [200, 800, 1200, 5000, 20_000])
@pytest.mark.parametrize("replications", [2, 1000, 1001, 12_345])
def test_the_parts_hold_every_block_once(replications, per_job):
    blocks = [blocks_of(part) for part in parts(replications, per_job)]
    assert [b for own in blocks for b in own] == list(range(-(-replications // BLOCK)))
    assert max(map(len, blocks)) * BLOCK <= per_job


def test_a_study_that_grows_keeps_its_parts():
    sizes = [set(parts(n, 5000)) for n in (1000, 2000, 5000, 10_000)]
    assert sizes[0] < sizes[1] < sizes[2] < sizes[3]


@pytest.mark.parametrize("each", [0.001, 0.03, 20])
@pytest.mark.parametrize("replications", [2, 50, 1001, 12_345])
def test_parts_on_units_hold_every_replication_once_and_cut_no_batch(replications, each):
    ends = [tuple(map(int, part.split("-"))) for part in parts_by_cost(replications, each, 600)]
    assert [i for a, b in ends for i in range(a, b + 1)] == list(range(1, replications + 1))
    assert all((a - 1) % BATCH == 0 and b - a < 600 for a, b in ends)


def test_a_study_on_units_that_grows_keeps_its_parts_too():
    assert set(parts_by_cost(1000, 0.03, 5000)) < set(parts_by_cost(2000, 0.03, 5000))
