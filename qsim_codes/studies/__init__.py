"""What a study is, and planning, running and replaying it."""
