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
    output:
        exhibit(products.REPLICATION, "Reports", "Replication report", "document"),
    localrule: True
    params:
        spec=lambda w: documents.replication(plan),
    message:
        "typeset {output}"
    shell:
        run_script("replication_report")


rule trial_report:
    input:
        sources=[project_file(f"manuscript/{name}.typ") for name in ("trial", "template")],
        style=STYLE,
        findings=FINDINGS,
    output:
        exhibit(products.TRIAL_REPORT, "Trials", "Report: {trial}", "trial_report"),
    localrule: True
    params:
        spec=lambda w: {key: plan.trials[w.trial].get(key) for key in ("title", "dataset")},
    message:
        "typeset the report of {wildcards.trial}"
    shell:
        run_script("trial_report")


rule extensions_report:
    input:
        sources=[project_file(f"manuscript/{name}.typ") for name in ("extensions", "template")],
        tables=expand("results/tables/study_{study}.json", study=plan.extensions),
        figures=expand("figures/study_{study}.pdf", study=plan.extensions),
        measures=expand(MEASURES, study=plan.extensions),
    output:
        exhibit(products.EXTENSIONS, "Reports", "Extensions", "document"),
    localrule: True
    params:
        spec=lambda w: documents.extensions(plan),
    message:
        "typeset {output}"
    shell:
        run_script("extensions_report")
