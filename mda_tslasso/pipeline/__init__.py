"""The steps of one analysis, a file for each: inputs, system, ensemble, parametrization, verdict."""
