"""The steps of one analysis, in order: settings, plan, ensemble, fit, verdict, findings."""
