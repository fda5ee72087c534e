import pytest

from rctimpute.cli.init import initialize
from support.dataverse import DOI, serving
from support.project import Project

METHODS = ["MI-RY", "Mean-R", "Mean-NR", "Reg-R", "CCA", "Before-deletion"]


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The whole default build, small, in a folder with spaces and accents."""
    project = Project(tmp_path_factory.mktemp("build") / "mon étude n° 1")
    initialize(project.folder)
    with project.config() as config:
        config["studies"]["paper"] |= {
            "methods": METHODS,
            "only": {"scenario": 1, "association": "high"},
        }
        config["studies"]["paper"]["design"]["imputations"] = 3
        config["studies"]["reversed_conditionals"]["methods"] = ["Mean-R"]
        config["studies"]["original_donors"]["methods"] = ["Reg-R"]
        config["replications"] = 40
        config["trials"]["opt"]["imputations"] = 10
        config["extensions"] = {"constant_effect": config["extensions"]["constant_effect"]}
        config["extensions"]["constant_effect"]["methods"] = ["Indicator", "CCA"]
    with serving(b"") as server:
        with project.config() as config:
            config["foos_gilardi"] |= {"server": server.url, "doi": DOI, "imputations": 10}
        project.console = project.snakemake()
    assert server.requests == []
    return project
