# Runs a Stan program with RStan's defaults on one thread. Takes the program and its JSON data, and
# prints the seconds to compile, and the effective draws a second of the slowest parameter.
arguments <- commandArgs(trailingOnly = TRUE)
program <- paste(readLines(arguments[1]), collapse = "\n")
if (utils::compareVersion(rstan::stan_version(), "2.26") < 0) {
  program <- gsub("array\\[([^]]*)\\] ([^;]*) (\\w+);", "\\2 \\3[\\1];", program)
}
# Debian keeps Boost apart from its R package.
boost <- if (nzchar(rstan::rstan_options("boost_lib"))) NULL else "/usr/include"
compiling <- system.time(
  model <- rstan::stan_model(model_code = program, boost_lib = boost)
)[["elapsed"]]
fit <- rstan::sampling(model, jsonlite::fromJSON(arguments[2]), seed = 1, cores = 1, refresh = 0)
sizes <- rstan::summary(fit)$summary[, "n_eff"]
cat("stanCompile", compiling, "\n")
# Stan's warm-up is left out, as our fit is.
cat("stan", min(sizes[names(sizes) != "lp__"], na.rm = TRUE) /
  sum(rstan::get_elapsed_time(fit)[, "sample"]), "\n")
