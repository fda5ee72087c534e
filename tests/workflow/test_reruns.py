"""Each test changes a copy of the build, and asks what would run."""

import pytest

pytestmark = pytest.mark.xdist_group("built")


def simulated(jobs):
    return {job for job in jobs if job.split()[0] in ("generate", "impute", "estimate")}


def jobs_of(method, study="paper", settings=("icin_1_high", "mar_1_high")):
    return {
        f"{step} {study} {s} 1-200 {method}" for step in ("impute", "estimate") for s in settings
    }


def test_a_plot_or_the_manuscript_reruns_no_simulation(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    project.append("manuscript/methods.typ", "// changed\n")
    assert project.planned() == {"typeset manuscript/replication.pdf"}
    project.append("workflow/rctimpute/render/simulation_figures.py", "# changed\n")
    planned = project.planned()
    assert "render the figures of the simulation" in planned
    assert {job.split()[0] for job in planned} == {"render", "typeset"}


@pytest.mark.slow
def test_the_look_of_a_trials_report_reruns_no_analysis(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    project.append("manuscript/trial.typ", "// changed\n")
    for module in ("document", "figures", "methods", "tables"):
        project.append(f"workflow/rctimpute/render/trial/report/{module}.py", "# changed\n")
    assert project.planned() == {"typeset the report of opt"}


def test_a_methods_code_reruns_that_method(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    project.append("workflow/rctimpute/methods/polya_gamma.py", "# changed\n")
    planned = project.planned()
    assert simulated(planned) == jobs_of("MI-RY")
    assert {
        "aggregate paper",
        "render the tables of the simulation",
        "analyze the trial opt",
    } <= planned


@pytest.mark.slow
def test_a_methods_parameter_reruns_that_method(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    with project.config() as config:
        config["studies"]["paper"]["method_options"]["MI-RY"]["thin"] = 4
    assert simulated(project.planned()) == jobs_of("MI-RY")


def test_a_setting_reruns_no_other(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    with project.config() as config:
        config["studies"]["paper"]["factors"]["mechanism"]["icin"]["loglinear"]["x1"] = 0.4
    jobs = simulated(project.planned())
    assert {job.split()[2] for job in jobs} == {"icin_1_high"}
    assert sum(" paper " in job for job in jobs) == 1 + 2 * 6


@pytest.mark.slow
def test_the_published_numbers_reach_only_the_audit(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    for path in (project / "data/published").iterdir():
        project.append(path, "\n")
    assert project.planned() == {
        "audit the published numbers",
        "render the figure published_against_rebuilt",
        "typeset manuscript/replication.pdf",
    }


@pytest.mark.slow
def test_what_a_failed_job_removes_hides_no_change(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    project.append("workflow/rctimpute/sampling.py", "# changed\n")
    planned = project.planned()
    for lost in ("studies/*/*/*/**/*.npz", "studies/*/*.parquet", "trials/*/*.json", "audit.json"):
        files = list((project / "results").glob(lost))
        assert files
        for path in files:
            path.unlink()
    assert project.planned() == planned
