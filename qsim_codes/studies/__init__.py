"""Study files, sinter tasks and samplers, running, resuming, statistics and plots."""
