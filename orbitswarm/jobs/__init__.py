"""The kinds of job. Each is a subclass of ``protocol.Job`` in a module of its name."""
