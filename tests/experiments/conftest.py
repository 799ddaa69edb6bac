collect_ignore = ["plugins"]  # Importing them would register them for every test.
