//! Runs of solvers over sets of files, and their reports.
