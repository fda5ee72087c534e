rule generate:
    output:
        GENERATED,
    resources:
        mem_mb=growing(400),
        disk_mb=100,
        runtime=growing(2),
    params:
        spec=lambda w: plan.generation(w.study, w.setting),
    message:
        "generate {wildcards.study} {wildcards.setting} {wildcards.part}"
    shell:
        run_script("generate")


rule export_replication:
    """One replication unit by unit, as in results/exports/paper/icin_1_high/17.csv."""
    input:
        generated=lambda w: plan.generated(w.study, w.setting, int(w.replication)),
    output:
        "results/exports/{study}/{setting}/{replication}.csv",
    localrule: True
    message:
        "export {output}"
    shell:
        run_script("export_replication")
