# Prints the seconds of each of several lmrob calls: Rscript lmrob.R FILE REPEATS
suppressPackageStartupMessages(library(robustbase))
arguments <- commandArgs(trailingOnly = TRUE)
table <- read.csv(arguments[1])
set.seed(1)
seconds <- replicate(as.integer(arguments[2]) + 1, {
  started <- Sys.time()
  suppressWarnings(lmrob(y ~ ., data = table))
  as.numeric(Sys.time() - started, units = "secs")
})
# The first call loads code.
cat(seconds[-1], sep = "\n")
