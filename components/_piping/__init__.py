"""Where streams begin, end, divide, join and lose pressure."""
