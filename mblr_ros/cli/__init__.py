"""The `mblr` command. Each module without an underscore is a subcommand, with `configure` and `run`."""
