STYLE = project_file("figures/style.mplstyle")


rule table_1:
    input:
        generated=lambda w: plan.generated(PAPER, TABLE_1_SETTING, 1),
    output:
        table_files("table_1", "Tables", "Table 1", "table_1"),
    localrule: True
    params:
        spec=lambda w: plan.generation(PAPER, TABLE_1_SETTING),
    message:
        "render Table 1"
    shell:
        run_script("table_1")


# A job draws all seven: they change together, and loading the libraries takes longer than each.
if plan.exhibits:

    rule simulation_table:
        input:
            measures=MEASURES.format(study=PAPER),
        output:
            [
                table_files(f"table_{n}", "Tables", f"Table {n}", "simulation_table")
                for n in (exhibit.table for exhibit in plan.exhibits)
            ],
        localrule: True
        message:
            "render the tables of the simulation"
        shell:
            run_script("simulation_table")

    rule simulation_figure:
        input:
            style=STYLE,
            replications=REPLICATIONS.format(study=PAPER),
        output:
            [
                figure_files(f"figure_{n}", "Figures", f"Figure {n}", "simulation_figure")
                for n in (exhibit.figure for exhibit in plan.exhibits)
            ],
        localrule: True
        message:
            "render the figures of the simulation"
        shell:
            run_script("simulation_figure")


rule precision_table:
    input:
        measures=MEASURES.format(study=PAPER),
    output:
        table_files("precision_gain", "Findings", "Precision gain", "precision_table"),
    localrule: True
    message:
        "render the gains in precision"
    shell:
        run_script("precision_table")


rule conclusions_table:
    input:
        measures=MEASURES.format(study=PAPER),
    output:
        table_files("conclusions", "Findings", "Conclusions", "conclusions_table"),
    localrule: True
    params:
        spec=lambda w: {"claims": plan.paper.entry.get("claims", [])},
    message:
        "judge the paper's conclusions"
    shell:
        run_script("conclusions_table")


rule measure_figure:
    input:
        style=STYLE,
        measures=MEASURES.format(study=PAPER),
    output:
        diagnostic_files("lollipop"),
        diagnostic_files("overview"),
    localrule: True
    message:
        "render the figures lollipop and overview"
    shell:
        run_script("measure_figure")


rule zip_figure:
    input:
        style=STYLE,
        replications=REPLICATIONS.format(study=PAPER),
    output:
        diagnostic_files("zip"),
    localrule: True
    params:
        spec=lambda w: next(iter(plan.paper.settings.values())).levels,
    message:
        "render the figure zip"
    shell:
        run_script("zip_figure")


rule audit_figure:
    input:
        style=STYLE,
        audited=AUDITED,
    output:
        diagnostic_files("published_against_rebuilt"),
    localrule: True
    message:
        "render the figure published_against_rebuilt"
    shell:
        run_script("audit_figure")


rule trial_table:
    input:
        findings=FINDINGS,
    output:
        table_files("trial_{trial}", "Trials", "Table: {trial}", "trial_table"),
    localrule: True
    params:
        spec=lambda w: {"title": plan.trials[w.trial].get("title", w.trial)},
    message:
        "render the table of {wildcards.trial}"
    shell:
        run_script("trial_table")


rule trial_figure:
    input:
        style=STYLE,
        findings=FINDINGS,
    output:
        figure_files("trial_{trial}", "Trials", "Figure: {trial}", "trial_figure"),
    localrule: True
    message:
        "render the figure of {wildcards.trial}"
    shell:
        run_script("trial_figure")


use rule trial_table as table_4 with:
    input:
        findings=APPLICATION,
    output:
        table_files("table_4", "Tables", "Table 4", "trial_table"),
    params:
        spec=lambda w: {"title": "The experiment of Foos and Gilardi"},
    message:
        "render Table 4"


use rule trial_figure as table_4_figure with:
    input:
        style=STYLE,
        findings=APPLICATION,
    output:
        figure_files("table_4", "Trials", "Figure: Foos and Gilardi", "trial_figure"),
    message:
        "render the figure of Table 4"


rule study_table:
    input:
        measures=MEASURES,
    output:
        table_files("study_{study}", "Studies", "Table: {study}", "study_table"),
    localrule: True
    params:
        spec=lambda w: {"claims": plan.studies[w.study].entry.get("claims", [])},
    message:
        "render the table of {wildcards.study}"
    shell:
        run_script("study_table")


rule study_figure:
    input:
        style=STYLE,
        measures=MEASURES,
    output:
        figure_files("study_{study}", "Studies", "Figure: {study}", "study_figure"),
    localrule: True
    params:
        spec=lambda w: plan.studies[w.study].entry.get("figure", {}),
    message:
        "render the figure of {wildcards.study}"
    shell:
        run_script("study_figure")
