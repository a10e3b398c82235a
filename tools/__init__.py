"""Development tools: the plugin's build, the benchmark, and fitting and training."""
