# A trial may be read in any format, and analyzed by any method.
TRIAL_MODULES = ["rctimpute.methods.*", "rctimpute.reading.*"]


rule export_dataset:
    output:
        "results/trials/{trial}/data.csv",
    localrule: True
    params:
        dataset=lambda w: plan.trials[w.trial]["dataset"],
    message:
        "export the trial {wildcards.trial}"
    shell:
        run_script("export_dataset")


rule analyze_trial:
    input:
        data=lambda w: plan.trial_file(w.trial),
    output:
        FINDINGS,
    resources:
        mem_mb=growing(2000),
        disk_mb=1000,
        runtime=growing(15),
    params:
        spec=lambda w: plan.trial(w.trial),
        modules=TRIAL_MODULES,
    message:
        "analyze the trial {wildcards.trial}"
    shell:
        run_script("analyze_trial")


# Once the data are there they are a raw input, which no change of code fetches again.
if not Path(DOWNLOADED).is_dir():

    rule download_foos_gilardi:
        output:
            directory(DOWNLOADED),
        localrule: True
        params:
            spec=lambda w: plan.config["foos_gilardi"],
        message:
            "download the Foos-Gilardi data"
        shell:
            run_script("download")


rule analyze_foos_gilardi:
    input:
        data=plan.application_copy or DOWNLOADED,
        published=project_file("data/published/published_application.csv"),
    output:
        out=APPLICATION,
        columns="results/foos_gilardi/columns.yaml",
    localrule: True
    params:
        spec=lambda w: plan.application(),
        modules=TRIAL_MODULES,
    message:
        "analyze the Foos-Gilardi experiment"
    shell:
        run_script("analyze_foos_gilardi")
