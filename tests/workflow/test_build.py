import pandas as pd
import pytest

import rctimpute
from support.dataverse import complete_case_estimate, serving, synthetic_experiment
from support.programs import pdf_text, pdflatex
from support.trials import MODEL, glm

pytestmark = pytest.mark.xdist_group("built")


def test_a_run_ends_by_saying_where_things_are_and_a_second_has_nothing_to_do(built):
    assert "Results: manuscript/replication.pdf" in built.console
    assert "To get it: snakemake --cores 1 foos_gilardi" in built.console
    assert "Warning" not in built.console
    assert "single imputation from the outcome" in pdf_text(built / "manuscript/trial_opt.pdf")
    assert "Nothing to be done" in built.snakemake()


def test_the_columns_that_others_rely_on(built):
    keys = "mechanism,scenario,association,method,coefficient"
    measures = ",".join(
        f"{m},{m}_mcse" for m in ("bias", "mc_sd", "se", "coverage", "ci_length", "mse")
    )
    summary, audit = (pd.read_csv(built / f"results/{name}.csv") for name in ("summary", "audit"))
    assert ",".join(summary) == f"{keys},{measures},n_used,n_failed,true_value"
    assert ",".join(audit) == f"{keys},measure,published,rebuilt,tolerance,verdict,reason"
    assert (len(summary), len(audit)) == (2 * 6 * 2, 2 * 5 * 10)
    assert (summary["n_used"] + summary["n_failed"] == 40).all()
    assert len(pd.read_csv(built / "manuscript/tables/trial_opt.csv")) == 15


def test_a_table_shows_the_summary(built):
    row = pd.read_csv(built / "results/summary.csv").query("method == 'CCA'").iloc[0]
    cells = [abs(row.bias), row.mc_sd, row.se, row.coverage, row.ci_length]
    line = " & ".join(["CCA", *(f"{cell:.3f}" for cell in cells)])
    assert line in (built / "manuscript/tables/table_2.tex").read_text()


def test_the_latex_tables_compile_and_fit_the_page(built, tmp_path):
    tables = [path.read_text("utf-8") for path in (built / "manuscript/tables").glob("*.tex")]
    assert len(tables) == 6
    assert "9 rows with a missing outcome" in pdf_text(pdflatex(tables, tmp_path))


def test_the_report_follows_the_config(built):
    text = pdf_text(built / "manuscript/replication.pdf")
    agreeing = (pd.read_csv(built / "results/audit.csv")["verdict"] == "agrees").sum()
    for piece in (
        f"compared 100: {agreeing} agree",
        "Seed 1, 40 replications",
        "Table 4 is not rebuilt",
        f"{3 + 5 * 5} fits in all",
        f"rctimpute {rctimpute.__version__}",
    ):
        assert piece in text
    assert "departs from the paper’s design in imputations" in text
    assert "Table S2" not in text


def test_an_exported_replication_gives_the_same_estimates_in_statsmodels(built):
    built.snakemake("results/exports/paper/mar_1_high/17.csv")
    units = pd.read_csv(built / "results/exports/paper/mar_1_high/17.csv")
    ours = pd.read_parquet(built / "results/studies/paper/replications.parquet")
    ours = ours.query("mechanism == 'mar' and replication == 17 and coefficient == 'beta_t'")
    before = units.assign(x1=units["x1_full"], x2=units["x2_full"])
    for method, data in (("CCA", units.dropna()), ("Before-deletion", before)):
        assert ours.set_index("method").loc[method, "estimate"] == pytest.approx(
            glm(MODEL, data).params["t"]
        )


def test_the_browsable_report(built):
    built.run("snakemake", "--report", "report.html")
    page = (built / "report.html").read_text("utf-8")
    for label in (
        "Table 2",
        "Figure S1",
        "Figure: zip",
        "Boxes span the quartiles",
        "ranked by its",
    ):
        assert label in page


def test_extensions_leave_the_default_results_alone(built, tmp_path):
    project = built.copy(tmp_path / "copy")
    project.snakemake("extensions")
    assert "treatment effect is constant" in pdf_text(project / "manuscript/extensions.pdf")
    assert project.planned() == set()


@pytest.mark.slow
def test_table_4_is_downloaded_once_and_then_part_of_every_run(built, tmp_path):
    project, data = built.copy(tmp_path / "copy"), synthetic_experiment()
    # The search must find the made-up file's own estimate, so that stands in for the published one.
    published = project / "data/published/published_application.csv"
    published.write_text(published.read_text().replace("-0.692", str(complete_case_estimate(data))))
    with serving(data.to_csv(index=False).encode()) as server:
        with project.config() as config:
            config["foos_gilardi"]["server"] = server.url
        assert "column: made_up_second" in project.snakemake("foos_gilardi")
    assert len(pd.read_csv(project / "manuscript/tables/table_4.csv")) == 15
    assert "To get it" not in project.snakemake()
    assert "no independent check" in pdf_text(project / "manuscript/replication.pdf")
    other = pd.read_csv(project / "results/audit_other.csv").query("source == 'Table 4'")
    assert len(other) == 60
    assert list(other.query("item == 'CCA' and measure == 'estimate'")["verdict"]) == ["agrees"]

    data.to_csv(project / "data/foos_gilardi.csv", index=False)
    project.snakemake("foos_gilardi")
    assert "a local copy" in (project / "manuscript/tables/table_4.tex").read_text()
