"""One module per subcommand of `shooting`, and the options that they share."""
