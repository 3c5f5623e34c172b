"""The studies, as methods of a network."""


class Studies:
    """None of these changes the network."""
