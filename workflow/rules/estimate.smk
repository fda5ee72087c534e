rule estimate:
    input:
        imputed=IMPUTED,
    output:
        ESTIMATES,
    priority: 2
    resources:
        mem_mb=by_bulk(500),
        disk_mb=by_load(100),
        runtime=by_load(2),
    params:
        spec=lambda w: plan.estimation(w.study, w.setting, w.method),
        modules=lambda w: plan.modules("estimate", w.study, w.setting),
    message:
        "estimate {wildcards.study} {wildcards.setting} {wildcards.part} {wildcards.method}"
    shell:
        run_script("estimate")
