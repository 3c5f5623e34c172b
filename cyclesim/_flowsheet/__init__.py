"""What the user draws and fixes: components, connections and settings."""
