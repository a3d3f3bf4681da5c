"""Ways to show, keep and export what a run found. All of it reads the findings and nothing else."""
