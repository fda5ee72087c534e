rule estimate:
    """Fit and pool. On units it draws and imputes too, which is quicker than reading the data."""
    input:
        imputed=lambda w: plan.imputed(w.study, w.setting, w.part, w.method),
        pilot=pilot_files,
        trigger=if_outdated("estimate"),
    output:
        ESTIMATES,
    log:
        "results/logs/estimate/{study}/{setting}/{part}/{method}.log",
    priority: 2
    conda:
        ENVIRONMENT
    resources:
        mem_mb=by_bulk(500),
        disk_mb=100,
        runtime=by_load(2),
    params:
        spec=lambda w: plan.estimation(w.study, w.setting, w.method),
        fingerprint=fingerprint("estimate", methods=["{method}"]),
        command=lean_command("estimate", script=by_route("estimate")),
    message:
        "estimate {wildcards.study} {wildcards.setting} {wildcards.part} {wildcards.method}"
    shell:
        "{params.command} >{log:q} 2>&1"
