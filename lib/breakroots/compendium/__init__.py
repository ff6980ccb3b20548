"""The command line, the running of notebooks, the ledger and the house style."""
