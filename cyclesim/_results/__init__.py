"""A solution as the user reads it: values, tables and derivatives."""
