"""Real cranes: tag maps, the handshake, a driver for each protocol, and a soft PLC."""
