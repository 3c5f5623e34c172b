"""Water networks beside EPANET 2.2, as WNTR ships it."""
