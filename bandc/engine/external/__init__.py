"""What the engines ``cbc`` and ``highs`` share: a solver in a child process, and its audit."""
