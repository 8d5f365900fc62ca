"""The conversation, with no screen: interview, commands, worker, journal and replay."""
