rule export_dataset:
    input:
        trigger=if_outdated("export_dataset"),
    output:
        "results/trials/{trial}/data.csv",
    log:
        "results/logs/export_dataset/{trial}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        dataset=lambda w: plan.trials[w.trial]["dataset"],
        fingerprint=fingerprint("export_dataset", methods=[]),
    message:
        "export the trial {wildcards.trial}"
    script:
        "../scripts/export_dataset.py"


rule analyze_trial:
    input:
        data=trial_file,
        trigger=if_outdated("analyze_trial"),
    output:
        FINDINGS,
    log:
        "results/logs/analyze_trial/{trial}.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=growing(2000),
        disk_mb=1000,
        runtime=growing(15),
    params:
        spec=lambda w: plan.trial(w.trial),
        fingerprint=fingerprint("analyze_trial"),
    message:
        "analyze the trial {wildcards.trial}"
    script:
        "../scripts/analyze_trial.py"


# Once the data are there they are a raw input, which no change of code fetches again.
if not Path(DOWNLOADED).is_dir():

    rule download_foos_gilardi:
        output:
            directory(local(DOWNLOADED)),
        log:
            "results/logs/download_foos_gilardi.log",
        localrule: True
        conda:
            ENVIRONMENT
        params:
            spec=lambda w: plan.config["foos_gilardi"],
        message:
            "download the Foos-Gilardi data"
        script:
            "../scripts/download.py"


rule analyze_foos_gilardi:
    input:
        data=application_file,
        published=project_file("data/published/published_application.csv"),
        trigger=if_outdated("analyze_foos_gilardi"),
    output:
        out=APPLICATION,
        columns="results/foos_gilardi/columns.yaml",
    log:
        "results/logs/analyze_foos_gilardi.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda w: plan.application(),
        fingerprint=fingerprint("analyze_foos_gilardi"),
    message:
        "analyze the Foos-Gilardi experiment"
    script:
        "../scripts/analyze_foos_gilardi.py"
