"""The `cyclesim` command. Each module adds its subcommands through `add_commands`."""
