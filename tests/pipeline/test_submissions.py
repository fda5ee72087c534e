"""The three schedulers' dialogues, with stand-ins that answer in their words."""

import json
import subprocess

import pytest

from schedulers import SCHEDULERS
from submissions import RefusalError, Submissions
from support.stand_ins import calls, stand_ins

ACCEPTED = {
    "pbs": "42.server",
    "sge": "warning: no suitable queues\n42",
    "lsf": "Job <42> is submitted to default queue <normal>.",
}


class Site:
    def __init__(self, name, folder):
        self.name, self.scheduler, self.folder = name, SCHEDULERS[name], folder
        (folder / "run").mkdir()
        self.submissions = Submissions(folder / "run")
        self.path = self.program(self.scheduler.submit, f"cat >received; echo '{ACCEPTED[name]}'")
        self.program(self.scheduler.cancel, "")
        self.program(self.scheduler.query[0], "")

    def program(self, name, body):
        return stand_ins(self.folder / "bin", **{name: body})

    def calls(self, name):
        return calls(self.folder / "bin", name)

    def submit(self, status=0, latency=0, **resources):
        job = {"rule": "aggregate", "output": ["results/studies/paper/a"], "threads": 4}
        job["resources"] = {"mem_mb": 2000, "runtime": 90, "scheduler": self.name} | resources
        script = f"# properties = {json.dumps(job)}\n: --latency-wait {latency}\nexit {status}\n"
        (self.folder / "job").write_text(script)
        return self.submissions.submit(self.folder / "job")

    def states(self, job_id, answer):
        self.program(self.scheduler.query[0], f"echo '{answer}'")
        return [self.submissions.state(job_id) for _ in range(2)]


@pytest.fixture
def site(tmp_path, monkeypatch):
    def make(name):
        made = Site(name, tmp_path)
        monkeypatch.setenv("PATH", made.path)
        return made

    monkeypatch.chdir(tmp_path)
    return make


@pytest.mark.parametrize(
    ("name", "job_id", "flags"),
    [
        ("pbs", "42.server", "select=1:ncpus=4:mem=2000mb -l walltime=01:30:00"),
        ("sge", "42", "-pe smp 4 -l h_vmem=875M,h_rt=01:30:00"),
        ("lsf", "42", "-n 4 -R span[hosts=1] rusage[mem=2000MB] -M 2000MB -W 90"),
    ],
)
def test_a_job_has_its_name_and_resources(name, job_id, flags, site):
    cluster = site(name)
    assert cluster.submit(account="lab", queue="short", scheduler_extra="-m n") == job_id
    (call,) = cluster.calls(cluster.scheduler.submit)
    assert flags in call
    assert call.split()[1] == "aggregate.paper"
    assert call.endswith(" lab -q short -m n")


@pytest.mark.parametrize(("status", "state"), [(0, "success"), (1, "failed")])
def test_a_job_that_ends_reports_for_itself(status, state, site):
    cluster = site("pbs")
    job_id = cluster.submit(status)
    assert subprocess.run(["sh", "received"]).returncode == status
    assert cluster.submissions.state(job_id) == state
    cluster.submissions.close()
    assert cluster.calls("qdel") == []


@pytest.mark.parametrize(
    ("name", "answer", "state"),
    [
        ("pbs", "Job Id: 42.server\n    job_state = R", "running"),
        ("pbs", "qstat: cannot connect to server (errno=15010)", "running"),
        ("pbs", "qstat: Unknown Job Id 42.server", "failed"),
        ("pbs", "qstat: 42.server Job has finished, use -x or -H to obtain", "failed"),
        ("sge", "job_number: 42", "running"),
        ("sge", "error: commlib error: got select error (Connection refused)", "running"),
        ("sge", "Following jobs do not exist: \n42", "failed"),
        ("lsf", "PEND", "running"),
        ("lsf", "LSF is down. Please wait ...", "running"),
        ("lsf", "EXIT", "failed"),
        ("lsf", "Job <42> is not found", "failed"),
    ],
)
def test_only_a_job_that_the_scheduler_has_dropped_was_killed(name, answer, state, site, capsys):
    cluster = site(name)
    assert cluster.states(cluster.submit(), answer) == ["running", state]
    assert ("was killed" in capsys.readouterr().err) == (state == "failed")


def test_an_exit_status_may_arrive_late(site):
    cluster = site("lsf")
    job_id = cluster.submit(latency=3600)
    assert cluster.states(job_id, "DONE") == ["running", "running"]
    subprocess.run(["sh", "received"], check=True)
    assert cluster.submissions.state(job_id) == "success"


def test_a_job_that_can_never_start_is_removed(site, capsys):
    cluster = site("sge")
    answer = "job_number: 42\nerror reason    1:      cannot chdir to /study"
    assert cluster.states(cluster.submit(), answer)[0] == "failed"
    assert "could not start: cannot chdir" in capsys.readouterr().err
    assert "42" in cluster.calls("qdel")


@pytest.mark.parametrize("name", SCHEDULERS)
def test_unfinished_jobs_are_cancelled_at_the_end(name, site):
    cluster = site(name)
    job_id = cluster.submit()
    cluster.submissions.close()
    assert cluster.calls(cluster.scheduler.cancel) == [job_id]


@pytest.mark.parametrize("taken_since", [False, True])
def test_a_refusal_is_repeated_at_the_end_unless_a_job_was_taken_since(taken_since, site, capsys):
    cluster = site("pbs")
    cluster.program("qsub", "echo 'qsub: Unknown queue' >&2; exit 170")
    with pytest.raises(RefusalError, match="Unknown queue"):
        cluster.submit(queue="shrot")
    if taken_since:
        cluster.program("qsub", "echo 43")
        cluster.submit()
    cluster.submissions.close()
    assert ("-q shrot" in capsys.readouterr().err) != taken_since


@pytest.mark.parametrize(
    ("name", "message"), [("", "Name the scheduler"), ("lsf", "Cannot find bsub")]
)
def test_a_scheduler_that_is_not_there_is_named(name, message, site):
    with pytest.raises(RefusalError, match=message):
        site("pbs").submit(scheduler=name)


def test_a_later_run_waits_for_a_job_that_it_resumes(site, tmp_path):
    cluster = site("pbs")
    job_id = cluster.submit()
    (tmp_path / "later").mkdir()
    cluster.submissions = Submissions(tmp_path / "later")
    assert cluster.states(job_id, "job_state = R") == ["running", "running"]
