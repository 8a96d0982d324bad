"""A digital twin and supervisor for two gantry cranes on one rail."""
