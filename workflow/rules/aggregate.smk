rule aggregate:
    input:
        generated=lambda w: [plan.generated(w.study, s) for s in plan.studies[w.study].settings],
        estimates=lambda w: plan.estimates(w.study),
        trigger=if_outdated("aggregate"),
    output:
        replications=REPLICATIONS,
        measures=MEASURES,
        table="results/studies/{study}/summary.csv",
    log:
        "results/logs/aggregate/{study}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(500 + max(map(plan.replications_of, plan.studies), default=0) // 5),
        disk_mb=1000,
        runtime=growing(5),
    params:
        spec=lambda w: plan.aggregation(w.study),
        fingerprint=fingerprint("aggregate", methods=lambda w: plan.studies[w.study].methods),
    message:
        "aggregate {wildcards.study}"
    script:
        "../scripts/aggregate.py"


rule summarize:
    input:
        measures=MEASURES.format(study=PAPER),
        trigger=if_outdated("summarize"),
    output:
        products.SUMMARY,
    log:
        "results/logs/summarize.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        fingerprint=fingerprint("summarize", methods=[]),
    message:
        "write {output}"
    script:
        "../scripts/summarize.py"


rule retire_products:
    """Move aside what an earlier config built and this one does not."""
    input:
        trigger=if_outdated("retire_products"),
    output:
        MANIFEST,
    log:
        "results/logs/retire_products.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: {"products": products.every(plan)},
        fingerprint=fingerprint("retire_products", methods=[]),
    message:
        "look for outdated results"
    script:
        "../scripts/retire_products.py"
