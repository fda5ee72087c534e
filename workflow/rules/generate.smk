rule generate:
    output:
        GENERATED,
    resources:
        mem_mb=growing(400),
        disk_mb=by_load(100),
        runtime=by_load(2),
    params:
        spec=lambda w: plan.generation(w.study, w.setting),
        modules=lambda w: plan.modules("generate", w.study, w.setting),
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
    params:
        spec=lambda w: plan.export(w.study, w.setting),
        modules=lambda w: plan.modules("export", w.study, w.setting),
    message:
        "export {output}"
    shell:
        run_script("export_replication")
