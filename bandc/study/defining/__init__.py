"""From a study file to its jobs: every run, validated and with its key."""
