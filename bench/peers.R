# Times one call of R's copula, evd or texmex on the two columns of doubles in a binary file.
# Usage: Rscript peers.R CALL FILE ROWS PACKAGE. Prints the least of two times in seconds, or the
# first if that is over a minute.
arguments <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(arguments[3])
x <- matrix(readBin(arguments[2], "double", 2 * rows), ncol = 2)
t <- seq(0, 1, length.out = 101)
work <- switch(arguments[1],
  evTestC = function() copula::evTestC(x, N = 1000),
  gofEVCopula = function() {
    copula::gofEVCopula(copula::gumbelCopula(), x, N = 999, verbose = FALSE)
  },
  An.biv = function() copula::An.biv(x, t, estimator = "CFG"),
  fbvevd = function() evd::fbvevd(x),
  abvnonpar = function() evd::abvnonpar(t, data = x, epmar = TRUE, method = "cfg"),
  bootmex = function() {
    fit <- mex(data.frame(x), 1, mqu = 0.95, dqu = 0.95, penalty = "none", constrain = FALSE)
    suppressMessages(bootmex(fit, R = 999, trace = 1000))
  }
)
suppressMessages(library(arguments[4], character.only = TRUE))
seconds <- function() {
  start <- Sys.time()
  work()
  as.numeric(Sys.time() - start, units = "secs")
}
first <- seconds()
cat("\n", if (first > 60) first else min(first, seconds()), "\n")
