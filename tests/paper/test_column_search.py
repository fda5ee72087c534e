import numpy as np
import pytest
import yaml

from rctimpute import InputError
from rctimpute.paper.column_search import search
from rctimpute.paper.roles import as_yaml
from support.dataverse import ROLES, complete_case_estimate, synthetic_experiment
from support.trials import glm

DATA = synthetic_experiment()
ESTIMATE = complete_case_estimate(DATA)


def test_the_search_sees_through_decoys():
    found = search(DATA, {}, ESTIMATE)
    assert yaml.safe_load(as_yaml(found)) == {"foos_gilardi": {"columns": ROLES}}


def test_a_variable_that_is_stored_twice_counts_once():
    twice = DATA.assign(
        arm_code=(DATA["made_up_arm"] == "treated") * 1,
        first_reversed=DATA["made_up_first"].map({"yes": 1, "no": 2}),
    )
    assert search(twice, {}, ESTIMATE) == ROLES


@pytest.mark.parametrize(
    "points", [["1", "2", "3", "4"], ["not at all", "a little", "somewhat", "very much"]]
)
def test_a_scale_is_cut_in_two(points):
    rng, first = np.random.default_rng(1), DATA["made_up_first"]
    scale = np.array(points)[2 * (first == "yes") + rng.integers(2, size=len(DATA))]
    found = search(DATA.assign(made_up_first=first.where(first == "NA", scale)), {}, ESTIMATE)
    assert found["x1"]["column"] == "made_up_first"
    assert set(found["x1"]["ones"]) in ({*points[:2]}, {*points[2:]})


def test_two_matches_are_refused_until_the_config_chooses():
    twin = DATA["made_up_arm"].copy()
    row = DATA.query("made_up_second == 'unsure' and made_up_arm == 'control'").index[0]
    twin[row] = "treated"  # No complete case differs.
    twins = DATA.assign(twin=twin)
    with pytest.raises(InputError, match=r"(?s)2 mappings.*column: made_up_arm.*column: twin"):
        search(twins, {}, ESTIMATE)
    assert search(twins, {"treatment": ROLES["treatment"]}, ESTIMATE) == ROLES


def fitted(data):
    known = data.query("made_up_first != 'NA' and made_up_second in ('no', 'yes')")
    known = known.assign(y=(known["made_up_event"] == "yes") * 1)
    fit = glm("y ~ made_up_first + made_up_second + made_up_arm", known)
    return fit.params.iloc[-1], fit.bse.iloc[-1]


def test_the_standard_error_settles_a_tie():
    twin, known = DATA["made_up_first"].copy(), DATA["made_up_first"] != "NA"
    twin[known] = np.random.default_rng(9).permutation(twin[known].to_numpy())
    (estimate, se), (other, other_se) = fitted(DATA), fitted(DATA.assign(made_up_first=twin))
    twins, between = DATA.assign(twin=twin), (estimate + other) / 2
    with pytest.raises(InputError, match="2 mappings"):
        search(twins, {}, between)
    assert search(twins, {}, between, se) == ROLES
    assert search(twins, {}, between, other_se)["x1"]["column"] == "twin"


def test_no_match_shows_the_nearest_estimate_and_its_columns_first():
    with pytest.raises(InputError, match=f"(?s)0 mappings.*nearest gives {ESTIMATE:.3f}") as caught:
        search(DATA, {}, ESTIMATE + 0.001)
    lines = str(caught.value).splitlines()
    firsts = {
        line.partition(":")[0]: yaml.safe_load(following)
        for line, following in zip(lines, lines[1:], strict=False)
        if "the paper has" in line
    }
    assert firsts == ROLES


def test_where_nothing_fits_the_nearest_candidates_are_shown_with_their_shares():
    more = DATA.drop(columns="decoy_event")
    more.loc[more.index[more["made_up_event"] == "no"][:3], "made_up_event"] = "yes"
    with pytest.raises(InputError) as caught:
        search(more, {}, ESTIMATE)
    assert caught.match(r"1.5% ones. Readings that fit: 0.\n.*made_up_event.*2.0% ones, 0.0% miss")
