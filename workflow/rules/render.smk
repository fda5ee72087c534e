STYLE = project_file("figures/style.mplstyle")


rule table_1:
    input:
        generated=lambda w: plan.generated(PAPER, TABLE_1_SETTING),
        trigger=if_outdated("table_1"),
    output:
        table_files("table_1", "Tables", "Table 1", "table_1"),
    log:
        "results/logs/table_1.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: plan.generation(PAPER, TABLE_1_SETTING),
        fingerprint=fingerprint("table_1"),
    message:
        "render Table 1"
    script:
        "../scripts/table_1.py"


# A job draws all seven: they change together, and loading the libraries takes longer than each.
if plan.exhibits:

    rule simulation_table:
        input:
            measures=MEASURES.format(study=PAPER),
            trigger=if_outdated("simulation_table"),
        output:
            [
                table_files(f"table_{n}", "Tables", f"Table {n}", "simulation_table")
                for n in (exhibit.table for exhibit in plan.exhibits)
            ],
        log:
            "results/logs/simulation_table.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=fingerprint("simulation_table"),
        message:
            "render the tables of the simulation"
        script:
            "../scripts/simulation_table.py"

    rule simulation_figure:
        input:
            style=STYLE,
            replications=REPLICATIONS.format(study=PAPER),
            trigger=if_outdated("simulation_figure"),
        output:
            [
                figure_files(f"figure_{n}", "Figures", f"Figure {n}", "simulation_figure")
                for n in (exhibit.figure for exhibit in plan.exhibits)
            ],
        log:
            "results/logs/simulation_figure.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            fingerprint=fingerprint("simulation_figure"),
        message:
            "render the figures of the simulation"
        script:
            "../scripts/simulation_figure.py"


rule precision_table:
    input:
        measures=MEASURES.format(study=PAPER),
        trigger=if_outdated("precision_table"),
    output:
        table_files("precision_gain", "Findings", "Precision gain", "precision_table"),
    log:
        "results/logs/precision_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        fingerprint=fingerprint("precision_table"),
    message:
        "render the gains in precision"
    script:
        "../scripts/precision_table.py"


rule conclusions_table:
    input:
        measures=MEASURES.format(study=PAPER),
        trigger=if_outdated("conclusions_table"),
    output:
        table_files("conclusions", "Findings", "Conclusions", "conclusions_table"),
    log:
        "results/logs/conclusions_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {"claims": plan.paper.entry.get("claims", [])},
        fingerprint=fingerprint("conclusions_table"),
    message:
        "judge the paper's conclusions"
    script:
        "../scripts/conclusions_table.py"


rule measure_figure:
    input:
        style=STYLE,
        measures=MEASURES.format(study=PAPER),
        trigger=if_outdated("measure_figure"),
    output:
        diagnostic_files("lollipop"),
        diagnostic_files("overview"),
    log:
        "results/logs/measure_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        fingerprint=fingerprint("measure_figure"),
    message:
        "render the figures lollipop and overview"
    script:
        "../scripts/measure_figure.py"


rule zip_figure:
    input:
        style=STYLE,
        replications=REPLICATIONS.format(study=PAPER),
        trigger=if_outdated("zip_figure"),
    output:
        diagnostic_files("zip"),
    log:
        "results/logs/zip_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: next(iter(plan.paper.settings.values())).levels,
        fingerprint=fingerprint("zip_figure"),
    message:
        "render the figure zip"
    script:
        "../scripts/zip_figure.py"


rule audit_figure:
    input:
        style=STYLE,
        audited=AUDITED,
        trigger=if_outdated("audit_figure"),
    output:
        diagnostic_files("published_against_rebuilt"),
    log:
        "results/logs/audit_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        fingerprint=fingerprint("audit_figure"),
    message:
        "render the figure published_against_rebuilt"
    script:
        "../scripts/audit_figure.py"


rule trial_table:
    input:
        findings=FINDINGS,
        trigger=if_outdated("trial_table"),
    output:
        table_files("trial_{trial}", "Trials", "Table: {trial}", "trial_table"),
    log:
        "results/logs/trial_table/{trial}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {"title": plan.trials[w.trial].get("title", w.trial)},
        fingerprint=fingerprint("trial_table"),
    message:
        "render the table of {wildcards.trial}"
    script:
        "../scripts/trial_table.py"


rule trial_figure:
    input:
        style=STYLE,
        findings=FINDINGS,
        trigger=if_outdated("trial_figure"),
    output:
        figure_files("trial_{trial}", "Trials", "Figure: {trial}", "trial_figure"),
    log:
        "results/logs/trial_figure/{trial}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        fingerprint=fingerprint("trial_figure"),
    message:
        "render the figure of {wildcards.trial}"
    script:
        "../scripts/trial_figure.py"


use rule trial_table as table_4 with:
    input:
        findings=APPLICATION,
        trigger=if_outdated("table_4"),
    output:
        table_files("table_4", "Tables", "Table 4", "trial_table"),
    log:
        "results/logs/table_4.log",
    params:
        spec=lambda w: {"title": "The experiment of Foos and Gilardi"},
        fingerprint=fingerprint("table_4"),
    message:
        "render Table 4"


use rule trial_figure as table_4_figure with:
    input:
        style=STYLE,
        findings=APPLICATION,
        trigger=if_outdated("table_4_figure"),
    output:
        figure_files("table_4", "Trials", "Figure: Foos and Gilardi", "trial_figure"),
    log:
        "results/logs/table_4_figure.log",
    params:
        fingerprint=fingerprint("table_4_figure"),
    message:
        "render the figure of Table 4"


rule study_table:
    input:
        measures=MEASURES,
        trigger=if_outdated("study_table"),
    output:
        table_files("study_{study}", "Studies", "Table: {study}", "study_table"),
    log:
        "results/logs/study_table/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {"claims": plan.studies[w.study].entry.get("claims", [])},
        fingerprint=fingerprint("study_table"),
    message:
        "render the table of {wildcards.study}"
    script:
        "../scripts/study_table.py"


rule study_figure:
    input:
        style=STYLE,
        measures=MEASURES,
        trigger=if_outdated("study_figure"),
    output:
        figure_files("study_{study}", "Studies", "Figure: {study}", "study_figure"),
    log:
        "results/logs/study_figure/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: plan.studies[w.study].entry.get("figure", {}),
        fingerprint=fingerprint("study_figure"),
    message:
        "render the figure of {wildcards.study}"
    script:
        "../scripts/study_figure.py"
