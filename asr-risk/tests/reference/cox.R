# Writes cohort.csv and expected.csv with R's survival and survey packages: Rscript cox.R
suppressMessages(library(survey))
set.seed(2)
n <- 60
cohort <- data.frame(x = round(rnorm(n, 50, 8)), g = sample(0:2, n, TRUE), w = round(runif(n, 1, 9), 1))
cohort$time <- pmin(ceiling(rexp(n, 0.15 * exp(0.05 * (cohort$x - 50) + 0.4 * cohort$g))), 8)
cohort$event <- as.numeric(cohort$time < 8 & runif(n) < 0.8)
cohort$stratum <- rep(1:3, each = 20)
cohort$psu <- rep(1:4, 15)
write.csv(cohort, "cohort.csv", row.names = FALSE, quote = FALSE)

model <- Surv(time, event) ~ x + factor(g)
tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14)
plain <- coxph(model, cohort, ties = "breslow", robust = TRUE, control = tight)
design <- svydesign(~psu, strata = ~stratum, weights = ~w, nest = TRUE, data = cohort)
weighted <- svycoxph(model, design, method = "breslow")
risk <- 1 - summary(survfit(plain, data.frame(x = 55, g = 1), ctype = 1, stype = 2), times = 4)$surv
# The first 40 rows as a cohort, and the rest as a survey.
in_cohort <- rep(1:0, c(40, 20))
scaled <- ifelse(in_cohort == 1, 1, cohort$w * 20 / sum(cohort$w[41:60]))
propensity <- glm(in_cohort ~ x * factor(g), quasibinomial, cohort, scaled, control = list(epsilon = 1e-14))
lines <- list(
  coxph = c(coef(plain), sqrt(diag(vcov(plain)) * n / (n - 1))),
  svycoxph = c(coef(weighted), sqrt(diag(vcov(weighted)))),
  risk = risk,
  glm = c(coef(propensity)[-1], bw.nrd0(predict(propensity)[1:40]))
)
writeLines(paste(names(lines), sapply(lines, paste, collapse = ","), sep = ","), "expected.csv")
