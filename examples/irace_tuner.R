# The R half of irace_tuner.py, which starts it. Runs are asked for on stdout and answered on
# stdin, so the solver is loaded and compiled once and no run pays for a process.
suppressPackageStartupMessages(library(irace))

arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
answers <- file("stdin", "r")
parameters <- readParameters("parameters.txt")

cpu <- function() sum(proc.time()[c("user.self", "sys.self")])
started <- cpu()

say <- function(kind, numbers, configuration) {
  values <- vapply(parameters$names, function(name) as.character(configuration[[name]]), "")
  cat("\neaxtune", kind, cpu() - started, numbers, values, "\n")
  flush(stdout())
}

budget <- as.numeric(arguments[2])
cutoff <- as.numeric(arguments[3])
capping <- arguments[5] == "time"

runner <- function(experiment, scenario) {
  bound <- if (capping) experiment$bound else cutoff
  say("run", c(experiment$instance, experiment$seed, bound), experiment$configuration)
  cost <- scan(answers, nlines = 1, quiet = TRUE)
  if (capping) list(cost = cost, time = cost) else list(cost = cost)
}

for_time <- list(
  maxTime = ceiling(budget),
  # irace lowers boundMax to a tenth of its time for estimates. At the default of 0.05 and a short
  # budget that is below an ordinary run, and it tunes worse.
  budgetEstimation = 0.2,
  capping = TRUE,
  boundMax = cutoff,
  boundPar = 10,
  boundDigits = 3, # by default, caps are rounded up to whole seconds
  minMeasurableTime = 0.001
)
for_length <- list(maxExperiments = floor(budget / cutoff))

elites <- irace(c(if (capping) for_time else for_length, list(
  parameters = parameters,
  instances = readLines("instances.txt"),
  configurationsFile = "initial.txt",
  targetRunner = runner,
  seed = as.integer(arguments[4]),
  logFile = "irace.Rdata",
  quiet = TRUE
)))

log <- read_logfile("irace.Rdata")
for (iteration in seq_along(log$iterationElites)) {
  runs <- sum(log$state$experiment_log$iteration <= iteration)
  say("elite", runs, getConfigurationById(log, log$iterationElites[iteration]))
}
say("elite", nrow(log$state$experiment_log), elites[1, ])
