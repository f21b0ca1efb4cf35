# Solve a graphical lasso path with an R package: Rscript peer_run.R PEER FOLDER
# FOLDER holds S and lambdas as raw doubles. Point k is written there as X<k>, and `seconds` holds
# the solver's time so far, so that a run that is cut short still counts. Writing it starts the clock.
arguments <- commandArgs(trailingOnly = TRUE)
peer <- arguments[1]
at <- function(name) file.path(arguments[2], name)
doubles <- function(name) readBin(at(name), "double", file.size(at(name)) / 8)
if (!requireNamespace(peer, quietly = TRUE)) quit(status = 3)

lambdas <- doubles("lambdas")
S <- doubles("S")
S <- matrix(S, sqrt(length(S)))
keep <- function(k, X, seconds) {
  writeBin(as.vector(as.matrix(X)), at(paste0("X", k - 1)))
  writeLines(format(seconds), at("seconds"))
}

writeLines("0", at("seconds"))
if (peer == "huge") {
  seconds <- system.time(
    path <- huge::huge(S, lambda = lambdas, method = "glasso", verbose = FALSE)
  )[["elapsed"]]
  for (k in seq_along(lambdas)) keep(k, path$icov[[k]], seconds)
} else {
  # The package's default: each λ starts cold.
  seconds <- 0
  for (k in seq_along(lambdas)) {
    seconds <- seconds + system.time(fit <- glasso::glasso(S, lambdas[k]))[["elapsed"]]
    keep(k, fit$wi, seconds)
  }
}
