"""A scratch copy of the project, with a config that builds in seconds."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import yaml

from rctimpute.cli.init import initialize
from rctimpute.pipeline.config_files import with_study_files

SUMMARY = "results/summary.csv"
TABLE = "manuscript/tables/table_2.tex"
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
    "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
    "no_proxy": "127.0.0.1",
}


def shrink(config, methods=("MI-R", "Reg-NR"), **only):
    paper = config["studies"]["paper"]
    paper["design"]["imputations"] = 3
    paper["methods"] = list(methods)
    paper["only"] = {"mechanism": "icin", "scenario": 1, "association": "high"} | only
    config |= {"replications": 30, "studies": {"paper": paper}, "trials": {}, "extensions": {}}


class Project:
    def __init__(self, folder):
        self.folder = folder

    @classmethod
    def small(cls, folder, **options):
        initialize(folder)
        project = cls(folder)
        with project.config() as config:
            shrink(config, **options)
        return project

    def copy(self, folder):
        shutil.copytree(self.folder, folder)
        return Project(folder)

    def __truediv__(self, name):
        return self.folder / name

    @contextmanager
    def config(self):
        config = with_study_files(yaml.safe_load((self / "config.yaml").read_text("utf-8")))
        yield config
        (self / "config.yaml").write_text(yaml.safe_dump(config, sort_keys=False), "utf-8")

    def run(self, *command, succeeds=True, **environment):
        done = subprocess.run(
            command,
            cwd=self.folder,
            env=ENVIRONMENT | environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=900,
        )
        assert (done.returncode == 0) == succeeds, done.stdout[-6000:]
        return done.stdout

    def snakemake(self, *arguments, cores=2, **options):
        return self.run("snakemake", *arguments, "--cores", str(cores), **options)

    def planned(self, *targets):
        """The message of each job that a run would start."""
        lines = self.snakemake(*targets, "--dry-run").splitlines()
        return {line.partition(": ")[2] for line in lines if line.startswith("Job ")} - {""}

    @contextmanager
    def obstructing(self, name):
        """Fails the job that writes this file, by a folder where its partial file goes."""
        obstacle = (self / name).with_name(f".partial.{Path(name).name}")
        obstacle.mkdir(parents=True)
        (obstacle / "in the way").touch()
        yield
        shutil.rmtree(obstacle)

    def last_log(self):
        return max((self / ".snakemake/log").glob("*.log")).read_text("utf-8")

    def append(self, name, text):
        with (self / name).open("a", encoding="utf-8") as file:
            file.write(text)

    def contents(self, *names):
        return [(self / name).read_bytes() for name in names]
