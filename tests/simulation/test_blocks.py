import pytest

from rctimpute.simulation.blocks import BLOCK, blocks_of, parts


@pytest.mark.parametrize("per_job", [200, 800, 1200, 5000, 20_000])
@pytest.mark.parametrize("replications", [2, 1000, 1001, 12_345])
def test_the_parts_hold_every_block_once(replications, per_job):
    blocks = [blocks_of(part) for part in parts(replications, per_job)]
    assert [b for own in blocks for b in own] == list(range(-(-replications // BLOCK)))
    assert max(map(len, blocks)) * BLOCK <= per_job


def test_a_study_that_grows_keeps_its_parts():
    sizes = [set(parts(n, 5000)) for n in (1000, 2000, 5000, 10_000)]
    assert sizes[0] < sizes[1] < sizes[2] < sizes[3]
