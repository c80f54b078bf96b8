# Writes denmark.csv: Rscript denmark.R
# Deaths and person-years from Statistics Denmark, as tabulated in the Epi package's M.dk.
data(M.dk, package = "Epi")
recent <- subset(M.dk, P >= 2003)
starts <- c(0, 1, seq(5, 90, 5))
labels <- c("0", paste0(starts[2:19], "-", starts[3:20] - 1), "90+")
recent$age <- cut(recent$A, c(starts, Inf), labels, right = FALSE)
recent$sex <- c("male", "female")[recent$sex]
table <- aggregate(cbind(deaths = D, person_years = Y) ~ age + sex + P, recent, sum)
write.csv(
  with(table, data.frame(year = P, sex, age, deaths, person_years = round(person_years, 1))),
  "denmark.csv", row.names = FALSE, quote = FALSE
)
