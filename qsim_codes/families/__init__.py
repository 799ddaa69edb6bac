"""Every code that a spec can name. A new one is a new file anywhere below."""
