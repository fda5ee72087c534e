rule audit:
    input:
        measures=MEASURES.format(study=PAPER),
        rereadings=expand(MEASURES, study=plan.rereadings),
        application=[APPLICATION] * plan.has_application,
        simulation=project_file("data/published/published_simulation.csv"),
        text=project_file("data/published/published_text.csv"),
        table_1=project_file("data/published/published_table_1.csv"),
        table_4=project_file("data/published/published_application.csv"),
    output:
        cells=products.AUDIT,
        other="results/audit_other.csv",
        record=AUDITED,
    localrule: True
    params:
        spec=lambda w: {
            "rereadings": plan.rereadings,
            "table_1": plan.has_table_1 and plan.generation(PAPER, TABLE_1_SETTING),
        },
    message:
        "audit the published numbers"
    shell:
        run_script("audit")
