# Summarises each case of a CSV with the columns case, chain and value.
suppressMessages(library(posterior))
draws <- read.csv(file("stdin"))
cat("case,mean,median,sd,mad,q5,q95,rhat,ess_bulk,ess_tail\n")
for (name in unique(draws$case)) {
  one <- draws[draws$case == name, ]
  x <- array(as.numeric(one$value), c(nrow(one) / max(one$chain), max(one$chain), 1))
  figures <- as.numeric(suppressWarnings(summarise_draws(as_draws_array(x)))[1, -1])
  cat(name, sub("NA", "NaN", sprintf("%.12g", figures)), sep = ",")
  cat("\n")
}
