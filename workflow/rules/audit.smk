rule refit:
    """Each method's first data sets, in a setting of its own, refitted with statsmodels."""
    input:
        imputed=lambda w: [
            plan.imputed(PAPER, setting.name, plan.parts(PAPER, setting.name, m)[0], m)[0]
            for m, setting in refitted().items()
        ],
        replications=REPLICATIONS.format(study=PAPER),
        trigger=if_outdated("refit"),
    output:
        REFITTED,
    log:
        "results/logs/refit.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {
            "sample": [setting.levels | {"method": m} for m, setting in refitted().items()],
            "coefficients": plan.paper.coefficients,
        },
        fingerprint=fingerprint("refit", methods=[]),
    message:
        "refit a sample with statsmodels"
    script:
        "../scripts/refit.py"


rule audit:
    input:
        measures=MEASURES.format(study=PAPER),
        rereadings=expand(MEASURES, study=plan.rereadings),
        refitted=REFITTED,
        application=[APPLICATION] * plan.has_application,
        simulation=project_file("data/published/published_simulation.csv"),
        text=project_file("data/published/published_text.csv"),
        table_1=project_file("data/published/published_table_1.csv"),
        table_4=project_file("data/published/published_application.csv"),
        trigger=if_outdated("audit"),
    output:
        cells=products.AUDIT,
        other="results/audit_other.csv",
        record=AUDITED,
    log:
        "results/logs/audit.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {
            "rereadings": plan.rereadings,
            "table_1": plan.has_table_1 and plan.generation(PAPER, TABLE_1_SETTING),
        },
        fingerprint=fingerprint("audit"),
    message:
        "audit the published numbers"
    script:
        "../scripts/audit.py"
