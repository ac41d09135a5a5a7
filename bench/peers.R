# Times one call of R's copula or evd on the two columns of doubles in a binary file.
# Usage: Rscript peers.R CALL FILE ROWS. Prints the least of two times, in seconds.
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
  abvnonpar = function() evd::abvnonpar(t, data = x, epmar = TRUE, method = "cfg")
)
invisible(loadNamespace(if (arguments[1] %in% c("abvnonpar", "fbvevd")) "evd" else "copula"))
seconds <- function() {
  start <- Sys.time()
  work()
  as.numeric(Sys.time() - start, units = "secs")
}
cat(min(seconds(), seconds()), "\n")
