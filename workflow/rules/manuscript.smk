rule replication_report:
    input:
        sources=[
            project_file(f"manuscript/{name}.typ")
            for name in ("replication", "methods", "template")
        ],
        tables=expand(
            "results/tables/{name}.json",
            name=products.paper_tables(plan) + products.applied(plan),
        ),
        figures=expand(
            "figures/{name}.pdf",
            name=products.paper_figures(plan) + products.applied(plan),
        ),
        measures=MEASURES.format(study=PAPER),
        audited=AUDITED,
        trigger=if_outdated("replication_report"),
    output:
        exhibit(products.REPLICATION, "Reports", "Replication report", "document"),
    log:
        "results/logs/replication_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: documents.replication(plan),
        fingerprint=fingerprint("replication_report"),
    message:
        "typeset {output}"
    script:
        "../scripts/replication_report.py"


rule trial_report:
    input:
        sources=[project_file(f"manuscript/{name}.typ") for name in ("trial", "template")],
        style=STYLE,
        findings=FINDINGS,
        trigger=if_outdated("trial_report"),
    output:
        exhibit(products.TRIAL_REPORT, "Trials", "Report: {trial}", "trial_report"),
    log:
        "results/logs/trial_report/{trial}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {key: plan.trials[w.trial].get(key) for key in ("title", "dataset")},
        fingerprint=fingerprint("trial_report"),
    message:
        "typeset the report of {wildcards.trial}"
    script:
        "../scripts/trial_report.py"


rule simulation_report:
    input:
        sources=[project_file(f"manuscript/{name}.typ") for name in ("simulation", "template")],
        style=STYLE,
        data=pilot_files,
        replications=REPLICATIONS,
        trigger=if_outdated("simulation_report"),
    output:
        exhibit(products.SIMULATION_REPORT, "Studies", "Report: {study}", "simulation_report"),
    log:
        "results/logs/simulation_report/{study}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: plan.power_analysis(w.study),
        fingerprint=fingerprint("simulation_report"),
    message:
        "typeset the report of {wildcards.study}"
    script:
        "../scripts/simulation_report.py"


rule extensions_report:
    input:
        sources=[project_file(f"manuscript/{name}.typ") for name in ("extensions", "template")],
        tables=expand("results/tables/study_{study}.json", study=plan.extensions),
        figures=expand("figures/study_{study}.pdf", study=plan.extensions),
        measures=expand(MEASURES, study=plan.extensions),
        trigger=if_outdated("extensions_report"),
    output:
        exhibit(products.EXTENSIONS, "Reports", "Extensions", "document"),
    log:
        "results/logs/extensions_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: documents.extensions(plan),
        fingerprint=fingerprint("extensions_report"),
    message:
        "typeset {output}"
    script:
        "../scripts/extensions_report.py"
