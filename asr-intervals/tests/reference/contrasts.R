# Writes contrasts.csv from the formulas of Tiwari et al. (2006): Rscript contrasts.R
# The populations are those of tests/common/mod.rs. R's qf is wrong at millions of events, so this uses qbeta.
shares <- c(0.5, 0.3, 0.2)
place <- function(d, n) list(d = d, n = n, w = shares / n, y = sum(shares / n * d), v = sum((shares / n)^2 * d))
places <- list(
  village = place(c(0, 1, 4), c(900, 400, 60)),
  city = place(c(12, 85, 410), c(2e5, 1.5e5, 4e4)),
  world = place(c(3e6, 1.1e7, 4.2e7), c(4e9, 3e9, 8e8))
)
spread <- function(a) place(a$d + 1 / 3, a$n)
heaviest <- function(a, other) {
  w <- max(a$w[other$d > 0])
  list(y = a$y + w, v = a$v + w^2)
}
f_limit <- function(p, top, bottom) {
  a <- top$y^2 / top$v
  b <- bottom$y^2 / bottom$v
  top$y / bottom$y * qbeta(p, a, b) / qbeta(1 - p, b, a) * b / a
}
delta <- function(a, b, covariance) {
  ratio <- a$y / b$y
  reach <- qnorm(c(0.025, 0.975)) * sqrt(a$v * b$y^2 + b$v * a$y^2 - 2 * covariance * a$y * b$y) / b$y^2
  list(normal = pmax(ratio + reach, 0), log = ratio * exp(reach / ratio))
}
corrected <- function(limits) setNames(limits, paste0(names(limits), "+continuity"))

lines <- "group,reference,method,lower,upper"
for (pair in list(c("village", "city"), c("city", "world"), c("world", "world"), c("village", "total"))) {
  a <- places[[pair[1]]]
  if (pair[2] == "total") {
    b <- place(a$d + places$city$d, a$n + places$city$n)
    limits <- c(delta(a, b, sum(a$w * b$w * a$d)), corrected(delta(spread(a), b, sum(a$w * b$w * (a$d + 1 / 3)))))
  } else {
    b <- places[[pair[2]]]
    limits <- c(delta(a, b, 0), corrected(delta(spread(a), spread(b), 0)))
    limits$tiwari <- c(f_limit(0.025, a, spread(b)), f_limit(0.975, spread(a), b))
    limits$fay <- c(f_limit(0.025, a, heaviest(b, a)), f_limit(0.975, heaviest(a, b), b))
  }
  for (method in names(limits)) lines <- c(lines, paste(c(pair, method, limits[[method]]), collapse = ","))
}
writeLines(lines, "contrasts.csv")

# The trend of tests/contrasts.rs.
time <- c(2004, 2000, 2001, 2002, 2007)
rate <- c(46, 50, 52, 47, 41)
fit <- lm(log(rate) ~ time, weights = (rate / c(3, 2, 2, 1, 4))^2)
print(c(100 * expm1(c(coef(fit)[2], confint(fit)[2, ])), coef(summary(fit))[2, 4], exp(fitted(fit)[1])), digits = 13)
