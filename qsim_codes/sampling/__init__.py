"""Drawing, decoding and scoring shots."""
