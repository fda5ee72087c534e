rule aggregate:
    input:
        estimates=lambda w: plan.estimates(w.study),
    output:
        replications=REPLICATIONS,
        measures=MEASURES,
        table="results/studies/{study}/summary.csv",
    resources:
        mem_mb=growing(500 + max(map(plan.replications_of, plan.studies), default=0) // 5),
        disk_mb=1000,
        runtime=growing(5),
    params:
        spec=lambda w: plan.aggregation(w.study),
    message:
        "aggregate {wildcards.study}"
    shell:
        run_script("aggregate")


rule summarize:
    input:
        measures=MEASURES.format(study=PAPER),
    output:
        products.SUMMARY,
    localrule: True
    message:
        "write {output}"
    shell:
        run_script("summarize")


rule retire_products:
    """Move aside what an earlier config built and this one does not."""
    output:
        MANIFEST,
    localrule: True
    params:
        spec=lambda w: {"products": products.default(plan) + products.extensions(plan)},
    message:
        "look for outdated results"
    shell:
        run_script("retire_products")
