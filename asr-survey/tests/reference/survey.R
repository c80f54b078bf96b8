# Writes sample.csv, replicates.csv and expected.csv with R's survey package 4.1: Rscript survey.R
suppressMessages(library(survey))
set.seed(1)
# Strata 1 to 3 have two clusters each; stratum 4 has one, and is in the sample only for the lonely rules.
sample <- data.frame(stratum = rep(1:4, c(10, 8, 12, 4)))
sample$cluster <- ifelse(sample$stratum == 4, 1, rep(1:2, 17))
sample$domain <- sample(0:2, 34, replace = TRUE)
sample$weight <- round(runif(34, 5, 60), 1)
sample <- sample[sample(34), ]
write.csv(sample, "sample.csv", row.names = FALSE, quote = FALSE)
sample <- transform(sample, a = as.numeric(domain == 0), b = as.numeric(domain == 1), size = 40 * stratum, all = 900)
paired <- subset(sample, stratum < 4)

expected <- NULL
record <- function(name, design, df = degf(design)) {
  totals <- svytotal(~ a + b, design)
  row <- data.frame(design = name, total = coef(totals)[[1]], variance = vcov(totals)[1, 1], covariance = vcov(totals)[1, 2], df = df)
  expected <<- rbind(expected, row)
}
record("independent", svydesign(~1, weights = ~weight, data = paired))
record("simple", svydesign(~1, weights = ~weight, fpc = ~all, data = paired))
record("stratified", svydesign(~1, strata = ~stratum, weights = ~weight, fpc = ~size, data = paired))
clustered <- svydesign(~cluster, strata = ~stratum, weights = ~weight, nest = TRUE, data = paired)
record("clustered", clustered)
for (rule in c("certainty", "adjust", "average")) {
  options(survey.lonely.psu = rule)
  record(rule, svydesign(~cluster, strata = ~stratum, weights = ~weight, fpc = ~size, nest = TRUE, data = sample))
}

weights <- round(paired$weight * matrix(runif(30 * 4, -0.2, 2), 30), 1)
write.csv(cbind(paired[c("domain", "weight")], r = weights), "replicates.csv", row.names = FALSE, quote = FALSE)
replicated <- function(name, ...) {
  record(name, svrepdesign(data = paired, repweights = weights, weights = ~weight, combined.weights = TRUE, mse = TRUE, ...), 0)
}
replicated("acs", type = "ACS")
replicated("jk1", type = "JK1", scale = 3 / 4)
replicated("jkn", type = "JKn", scale = 1, rscales = c(0.5, 0.5, 0.75, 0.8))
replicated("brr", type = "BRR")
replicated("fay", type = "Fay", rho = 0.3)
# R's default for the bootstrap is 1/(R - 1), which goes with centring on the replicates' mean.
replicated("bootstrap", type = "bootstrap", scale = 1 / 4)

counted <- data.frame(stratum = rep(1:2, c(20, 10)), size = rep(c(500, 40), c(20, 10)))
counted$a <- rep(c(1, 0, 1, 0), c(6, 14, 7, 3))
counted$b <- 0
record("counts", svydesign(~1, strata = ~stratum, fpc = ~size, data = counted))
write.csv(expected, "expected.csv", row.names = FALSE, quote = FALSE)
