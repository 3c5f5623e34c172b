"""Reading an EPANET input file, as the network that it describes at time zero."""
