# Each folder uses only those listed before it.
minlp_library(expr)
minlp_library(model USES minlp_expr)
