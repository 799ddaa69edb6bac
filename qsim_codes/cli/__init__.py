"""Arguments in, text out. Commands import the package lazily, so that --help is quick."""
