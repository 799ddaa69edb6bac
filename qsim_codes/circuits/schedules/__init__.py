"""The order of the gates in syndrome extraction. A new schedule is a new file here."""
