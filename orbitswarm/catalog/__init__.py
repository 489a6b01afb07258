"""Jobs, their steps and what they found, in SQLite or PostgreSQL. No other package holds SQL.

A transaction takes its locks in one order, so that none waits for another in a circle: the job, its tasks,
the system, the shares.

The statements that every step needs are built once, as constants with parameters. Building one costs several
times what running it does.
"""
