"""The equipment."""
