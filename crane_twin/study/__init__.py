"""The eight models and three experiments of Zhao et al. (2022)."""
