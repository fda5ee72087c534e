# Rscript imputers.R PACKAGE FILE MODEL: CPU seconds to impute 100 times and fit the model each time.
# It prints nothing if the package is not installed.
arguments <- commandArgs(TRUE)
model <- arguments[3]
if (!requireNamespace(arguments[1], quietly = TRUE)) quit()
library(survival)
trial <- read.csv(arguments[2], na.strings = "", stringsAsFactors = TRUE)
has_two_values <- function(x) anyNA(x) && length(unique(na.omit(x))) == 2
trial[] <- lapply(trial, function(x) if (has_two_values(x)) factor(x) else x)
is_cox <- startsWith(model, "Surv")
fit <- function(set) if (is_cox) coxph(as.formula(model), set) else glm(as.formula(model), binomial, set)

imputers <- list(
  mice = function() mice::complete(mice::mice(trial, m = 100, printFlag = FALSE), "all"),
  smcfcs = function() {
    law <- function(x) if (!is.factor(x)) "norm" else if (nlevels(x) == 2) "logreg" else "mlogit"
    laws <- sapply(trial, function(x) if (anyNA(x)) law(x) else "")
    smcfcs::smcfcs(trial, if (is_cox) "coxph" else "logistic", model, laws, m = 100)$impDatasets
  }
)
set.seed(1)
used <- system.time(capture.output(invisible(suppressWarnings(lapply(imputers[[arguments[1]]](), fit)))))
cat(used[[1]] + used[[2]])
