import pytest
from snakemake.exceptions import WorkflowError

from rctimpute.pipeline.config_files import check_files, with_study_files
from rctimpute.pipeline.overrides import check_overrides


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n  n: 1\n  n: 2\n", "line 3: n is set twice"),
        ("a:\n  n: 1\n b: 2\n", "line 3: .*indentation"),
        ("a:\n\tn: 1\n", "line 2: .*no tab"),
        ("a: 1\nb:\t2\n", "line 2: .*no tab"),
        ("a: 1\nb: {x1: 0,35}\n", "line 2: '35' is read as a key"),
        ("a: {x1:0.35, x2: 0.4}\n", "line 1: 'x1:0.35' is read as a key"),
    ],
)
def test_faults_of_yaml_are_given_with_their_file_and_line(text, message, tmp_path):
    (tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(WorkflowError, match=f"mine.yaml, {message}"):
        check_files([tmp_path / "mine.yaml"])
    with pytest.raises(WorkflowError, match=f"mine.yaml, {message}"):
        check_overrides(["snakemake", "--configfile", str(tmp_path / "mine.yaml"), "-c", "1"])


def test_nulls_and_aliases_are_no_fault(tmp_path):
    (tmp_path / "mine.yaml").write_text("a: &one {b: , c: null}\nd:\ne: {f: *one}\n")
    check_overrides(["--configfile", str(tmp_path / "mine.yaml"), "--config", "seed=2", "-n"])


def test_the_config_overrides_its_study_files():
    mine = {"small_arms": {"methods": ["CCA"]}, "large_trials": None}
    config = with_study_files({"study_files": "workflow/studies/*.yaml", "extensions": mine})
    assert config["extensions"]["small_arms"]["methods"] == ["CCA"]
    assert config["extensions"]["small_arms"]["based_on"] == "paper"
    assert config["extensions"]["large_trials"] is None


def test_a_config_that_names_no_study_file_gets_none():
    assert with_study_files({"seed": 1}) == {"seed": 1}
    with pytest.raises(WorkflowError, match="matches mine/.*yaml"):
        with_study_files({"study_files": ["mine/*.yaml"]})
