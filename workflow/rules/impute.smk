rule impute:
    input:
        generated=GENERATED,
    output:
        IMPUTED,
    # Finishing a setting before the next begins keeps the scheduler's queue short, and so cheap.
    priority: 1
    resources:
        mem_mb=by_bulk(500),
        disk_mb=by_load(100),
        runtime=by_load(3),
    params:
        spec=lambda w: plan.imputation(w.study, w.setting, w.method, w.part),
        modules=lambda w: plan.modules("impute", w.study, w.setting, w.method),
    message:
        "impute {wildcards.study} {wildcards.setting} {wildcards.part} {wildcards.method}"
    shell:
        run_script("impute")
