"""The soft PLC's server for each protocol. Each needs its extra, so it is imported on use."""
