rule impute:
    input:
        generated=GENERATED,
        trigger=if_outdated("impute"),
    output:
        IMPUTED,
    log:
        "results/logs/impute/{study}/{setting}/{part}/{method}.log",
    # Finishing a setting before the next begins keeps the scheduler's queue short, and so cheap.
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=by_bulk(500),
        disk_mb=100,
        runtime=growing(3),
    params:
        spec=lambda w: plan.imputation(w.study, w.setting, w.method),
        fingerprint=fingerprint("impute", methods=["{method}"]),
        command=lean_command("impute"),
    message:
        "impute {wildcards.study} {wildcards.setting} {wildcards.part} {wildcards.method}"
    shell:
        "{params.command} >{log:q} 2>&1"
