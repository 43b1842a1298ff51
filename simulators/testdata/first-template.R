# A simulator for abcdb. Replace simulate() with your model.

# Returns one simulated data set: a vector that matches observed.csv row by row,
# or a matrix or data frame with its rows and columns. Leave out the time column.
#
# theta is a list with the names under [parameters] in problem.toml. The seed is
# set already. You may print(). An error is stored as a failed simulation.
simulate <- function(theta) {
  day <- seq.int(0, 22, by = 2) # the times in observed.csv
  size <- theta$capacity / (1 + (theta$capacity / 10 - 1) * exp(-theta$rate * day))
  size * rlnorm(length(day), 0, 0.1)
}

# Answers abcdb's requests, one line each. There is nothing to change here.
serve <- function() {
  options(warn = 1) # Show each warning with the simulation that gave it.
  requests <- file("stdin", open = "r")
  while (length(line <- readLines(requests, n = 1, encoding = "UTF-8")) > 0) {
    # The words are: id, its value, seed, its value, theta, then names and values.
    words <- strsplit(line, '[{}":, ]+', perl = TRUE)[[1]][-1]
    pairs <- matrix(words[-(1:5)], nrow = 2)
    theta <- as.list(as.numeric(pairs[2, ]))
    names(theta) <- pairs[1, ]
    set.seed(as.integer(words[4]))
    answer <- tryCatch({
      output <- simulate(theta)
      if (length(dim(output)) == 2) output <- t(as.matrix(output))
      paste0('"output": [', paste(sprintf("%.17g", as.numeric(output)), collapse = ","), "]")
    }, error = function(e) {
      text <- gsub("[[:cntrl:]]", " ", conditionMessage(e), useBytes = TRUE)
      paste0('"error": "', gsub('(["\\\\])', "\\\\\\1", text, useBytes = TRUE), '"')
    })
    while (sink.number() > 0) sink()
    writeLines(paste0('\n{"id": ', words[2], ", ", answer, "}"), useBytes = TRUE)
    flush(stdout())
  }
}

# Rscript serves; source("simulator.R") lets you try simulate() by hand.
if (sys.nframe() == 0) serve()
