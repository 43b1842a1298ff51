# A simulator for abcdb. Replace simulate() with your model.

# Returns one simulated data set: a data frame, a list or a matrix, with columns
# named as in observed.csv. Unnamed numbers must match that file row by row.
#
# theta is a list with the names under [parameters] in problem.toml. experiment has
# the times of the rows to give and the constants, and with conditions the condition.
# The seed is set already. You may print(). An error is stored as a failed simulation.
simulate <- function(theta, experiment) {
  day <- experiment$times
  size <- theta$capacity / (1 + (theta$capacity / 10 - 1) * exp(-theta$rate * day))
  list(count = size * rlnorm(length(day), 0, 0.1))
}

# Reads a request. The condition comes last, and is its only free text.
read_request <- function(line) {
  text <- regmatches(line, regexpr(', "condition": "', line, fixed = TRUE), invert = TRUE)[[1]]
  code <- gsub("{", "list(", gsub("[", "c(", chartr("}]:", "))=", text[1]), fixed = TRUE), fixed = TRUE)
  if (length(text) == 1) return(eval(str2lang(code), baseenv()))
  c(eval(str2lang(paste0(code, ")")), baseenv()), condition = str2lang(paste0('"', sub("}$", "", text[2]))))
}

as_text <- function(text) {
  text <- gsub("[[:cntrl:]]", " ", enc2utf8(text), useBytes = TRUE)
  paste0('"', gsub('(["\\\\])', "\\\\\\1", text, useBytes = TRUE), '"')
}

# A vector such as c(cases = 9, deaths = 2) is one row of named columns.
one_row <- function(x) length(x) > 1 && !anyDuplicated(names(x)) && all(grepl("^[[:alpha:]]", names(x)))

as_numbers <- function(output) {
  if (is.matrix(output)) output <- if (is.null(colnames(output))) t(output) else as.data.frame(unclass(output))
  if (length(names(output)) > 0 && (is.list(output) || one_row(output))) {
    return(paste0("{", paste0(as_text(names(output)), ": ", vapply(output, function(x) as_numbers(unname(x)), ""), collapse = ", "), "}"))
  }
  paste0("[", paste(sprintf("%.17g", as.numeric(output)), collapse = ","), "]")
}

# Answers abcdb's requests, one line each. There is nothing to change from read_request() on.
serve <- function() {
  options(warn = 1) # Show each warning with the simulation that gave it.
  requests <- file("stdin", open = "r")
  while (length(line <- readLines(requests, n = 1, encoding = "UTF-8")) > 0) {
    request <- read_request(line)
    set.seed(request$seed)
    answer <- tryCatch({
      output <- if (length(formals(simulate)) > 1) simulate(request$theta, request) else simulate(request$theta)
      paste0('"output": ', as_numbers(output))
    }, error = function(e) paste0('"error": ', as_text(conditionMessage(e))))
    while (sink.number() > 0) sink()
    writeLines(paste0('\n{"id": ', sprintf("%.0f", request$id), ", ", answer, "}"), useBytes = TRUE)
    flush(stdout())
  }
}

# Rscript serves; source("simulator.R") lets you try simulate() by hand.
if (sys.nframe() == 0) serve()
