"""Work for the workers. PostgreSQL is the truth: a message only says "look for work"."""
