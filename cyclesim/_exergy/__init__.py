"""The exergy balance: the surroundings, the exergy of each point, a ledger of the components, the totals."""
