rule estimate:
    input:
        imputed=IMPUTED,
    output:
        ESTIMATES,
    priority: 2
    resources:
        mem_mb=growing(500),
        disk_mb=100,
        runtime=growing(2),
    params:
        spec=lambda w: plan.estimation(w.study, w.setting, w.method),
    message:
        "estimate {wildcards.study} {wildcards.setting} {wildcards.part} {wildcards.method}"
    shell:
        run_script("estimate")
