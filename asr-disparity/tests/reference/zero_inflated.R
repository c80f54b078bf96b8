# Prints the expected values of tests/zero_inflated.rs: Rscript zero_inflated.R
suppressMessages(library(pscl))
people <- c(5200, 12000, 800, 30500, 7400, 2100, 15800, 9900, 4300, 26000, 650, 11000, 18700)
events <- c(0, 4, 0, 7, 0, 1, 0, 3, 2, 0, 0, 5, 3)
fit <- zeroinfl(events ~ 1 + offset(log(people)) | 1, control = zeroinfl.control(reltol = 1e-15))
cat(format(c(plogis(coef(fit)[[2]]), exp(coef(fit)[[1]])), digits = 9), "\n")
