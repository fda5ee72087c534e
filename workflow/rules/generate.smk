rule generate:
    input:
        trigger=if_outdated("generate"),
    output:
        GENERATED,
    log:
        "results/logs/generate/{study}/{setting}/{part}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(400),
        disk_mb=by_load(100),
        runtime=by_load(2),
    params:
        spec=lambda w: plan.generation(w.study, w.setting),
        fingerprint=fingerprint("generate", methods=[]),
        command=lean_command("generate"),
    message:
        "generate {wildcards.study} {wildcards.setting} {wildcards.part}"
    shell:
        "{params.command} >{log:q} 2>&1"


rule export_replication:
    """One replication unit by unit, as in results/exports/paper/icin_1_high/17.csv."""
    input:
        generated=lambda w: plan.generated(w.study, w.setting, int(w.replication)),
        trigger=if_outdated("export_replication"),
    output:
        "results/exports/{study}/{setting}/{replication}.csv",
    log:
        "results/logs/export_replication/{study}/{setting}/{replication}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: plan.export(w.study, w.setting),
        fingerprint=fingerprint("export_replication", methods=[]),
        command=lean_command("export_replication"),
    message:
        "export {output}"
    shell:
        "{params.command} >{log:q} 2>&1"
