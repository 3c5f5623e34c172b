"""The nodes and channels of cooling networks."""
