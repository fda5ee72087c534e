# The designs of the validation are studies, so the rules before these run them.


rule validation_table:
    input:
        measures=expand(MEASURES, study=plan.validation),
        trigger=if_outdated("validation_table"),
    output:
        products.VALIDATED,
    log:
        "results/logs/validation_table.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {"designs": list(map(plan.validated, plan.validation))},
        fingerprint=fingerprint("validation_table"),
    message:
        "write {output}"
    script:
        "../scripts/validation_table.py"


rule validation_figure:
    input:
        style=STYLE,
        validated=products.VALIDATED,
        trigger=if_outdated("validation_figure"),
    output:
        figure_files("validation", "Findings", "Figure: validation", "validation"),
    log:
        "results/logs/validation_figure.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {"designs": documents.validated_designs(plan)},
        fingerprint=fingerprint("validation_figure"),
    message:
        "render the figure of the validation"
    script:
        "../scripts/validation_figure.py"


rule validation_report:
    input:
        sources=[project_file(f"manuscript/{name}.typ") for name in ("validation", "template")],
        figure="figures/validation.pdf",
        validated=products.VALIDATED,
        trigger=if_outdated("validation_report"),
    output:
        exhibit(products.VALIDATION, "Reports", "Validation", "document"),
    log:
        "results/logs/validation_report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: documents.validation(plan),
        fingerprint=fingerprint("validation_report", methods=[]),
    message:
        "typeset {output}"
    script:
        "../scripts/validation_report.py"
