rule generate:
    """A setting's true values, and its tables of counts. Units are drawn where they are analyzed."""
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
        disk_mb=100,
        runtime=growing(2),
    params:
        spec=lambda w: plan.generation(w.study, w.setting),
        fingerprint=fingerprint("generate", methods=[]),
        command=lean_command("generate", script=by_route("generate")),
    message:
        "generate {wildcards.study} {wildcards.setting} {wildcards.part}"
    shell:
        "{params.command} >{log:q} 2>&1"


rule export_replication:
    """One replication unit by unit, as in results/exports/paper/icin_1_high/17.csv."""
    input:
        trigger=if_outdated("export_replication"),
    output:
        "results/exports/{study}/{setting}/{replication}.csv",
    log:
        "results/logs/export_replication/{study}/{setting}/{replication}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: plan.export(w.study, w.setting, int(w.replication)),
        fingerprint=fingerprint("export_replication", methods=[]),
    message:
        "export {output}"
    script:
        "../scripts/export_replication.py"
