"""Dense channels: exact decoding of small codes under any noise, and the Hayden-Preskill protocol."""
