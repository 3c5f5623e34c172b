"""Seeded problems that are sure to have an answer, each solved from a fresh network."""
