# One weighted Cox model, without pseudoweights, risks or design-based errors: COHORT TERMS OUTPUT.

library(data.table)
library(survival)
setDTthreads(0) # The default is half of the cores.
arguments <- commandArgs(trailingOnly = TRUE)

cohort <- fread(arguments[1])
model <- reformulate(strsplit(arguments[2], ",")[[1]], response = quote(Surv(years, died)))
fit <- coxph(model, cohort, weights = weight, ties = "breslow", robust = FALSE, y = FALSE)
fwrite(data.table(term = names(coef(fit)), estimate = coef(fit)), arguments[3])
