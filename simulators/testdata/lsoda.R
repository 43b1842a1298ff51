# Rscript lsoda.R LIBRARY MODEL INITIAL TIMES [ERROR]
# Prints a precise solution, row by row. Given ERROR, prints instead the loosest
# rtol at which lsoda is that accurate, and the CPU seconds of one such solution.
library(deSolve)
arguments <- commandArgs(trailingOnly = TRUE)
numbers <- function(text) as.numeric(strsplit(text, ",")[[1]])
library <- dyn.load(arguments[1])[["name"]]
initial <- numbers(arguments[3])
times <- c(0, numbers(arguments[4]))
solution <- function(rtol) {
  lsoda(initial, times, arguments[2], NULL, rtol = rtol, atol = rtol * 1e-4, hmax = 0, maxsteps = 1e6, dllname = library, initfunc = NULL)
}
precise <- solution(1e-13)[-1, -1]
if (length(arguments) == 4) {
  cat(sprintf("%.17g", t(precise)))
  quit()
}

error <- function(rtol) max(abs(solution(rtol)[-1, -1] - precise) / (1e-4 + abs(precise)))
rtol <- 1e-4
while (error(rtol) > as.numeric(arguments[5])) rtol <- rtol / 10^0.25
repeats <- 1000
seconds <- system.time(for (i in seq_len(repeats)) solution(rtol))
cat(rtol, (seconds[["user.self"]] + seconds[["sys.self"]]) / repeats)
