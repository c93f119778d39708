"""Generated instances, sweeps and the experiments of Gu et al. (2018)."""
