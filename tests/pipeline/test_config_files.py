import pytest
from snakemake.exceptions import WorkflowError

from rctimpute.pipeline.config_files import check_files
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
