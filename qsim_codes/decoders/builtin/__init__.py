"""One decoder a module. Every module here is imported when the registry is first used."""
