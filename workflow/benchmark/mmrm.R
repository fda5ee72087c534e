# Rscript mmrm.R FILE: CPU seconds for one MMRM with Kenward and Roger's errors, CPU seconds for the
# fits of a jackknife, and the effect at the last visit with its error. Nothing if mmrm is absent.
if (!requireNamespace("mmrm", quietly = TRUE)) quit()
trial <- read.csv(commandArgs(TRUE)[1])
trial[c("id", "visit")] <- lapply(trial[c("id", "visit")], factor)
model <- y ~ 0 + visit + visit:t + visit:x + us(visit | id)
cpu <- function(work) sum(system.time(work)[1:2])
adjusted <- function() {
  fit <- mmrm::mmrm(model, trial, method = "Kenward-Roger", vcov = "Kenward-Roger-Linear")
  summary(fit)$coefficients[2 * nlevels(trial$visit), 1:2]
}
effect <- adjusted()
one <- cpu(for (repetition in 1:20) adjusted()) / 20
jackknife <- cpu(for (out in c("", levels(trial$id))) mmrm::mmrm(model, trial[trial$id != out, ]))
cat(one, jackknife, effect)
